"""Three jobs in many notations: p = 4, 7, 3, weights 3, 6, 2 and due dates 5, 9, 8."""

FIELDS = {"p": "4, 7, 3", "w": "3, 6, 2", "d": "5, 9, 8"}
JOBS = [(1, 4, 3, 5), (2, 7, 6, 9), (3, 3, 2, 8)]


def fields(line):
    """Write each field by a pattern, in which @N is its name, @V its values and @S those without commas."""
    lines = (
        line.replace("@N", x).replace("@V", y).replace("@S", y.replace(",", "")) for x, y in FIELDS.items()
    )
    return "".join(f"{line}\n" for line in lines)


def jobs(pattern):
    """Write each job by a pattern: @p, @w and @d are its values, @j and @k its number, and @L its label."""
    text = ""
    for j, p, w, d in JOBS:
        line = pattern
        for key, value in {"j": j, "k": j - 1, "p": p, "w": w, "d": d, "L": "ABP"[j - 1]}.items():
            line = line.replace(f"@{key}", str(value))
        text += line
    return text


def keyed(start, pair, end):
    return "".join(start.replace("@N", x) + jobs(pair.replace("@x", f"@{x}")) + end + "\n" for x in FIELDS)


C_MAIN = "int main() {\n    int t = 0;\n    for (int i = 0; i < n; i++) {\n"
C_MAIN += "        int a = i;\n        t += p[a];\n    }\n    return 0;\n}\n"
PYTHON_COST = (
    "\ndef cost(order):\n    t = total = 0\n    for j in order:\n        t += p[j]\n        d = due(j)\n"
    "        total += w[j] * max(0, t - d) % 7\n    return total\n\nplt.plot(p, alpha=0.5)\n"
)
NAMED = [
    fields("@N = [@V,]  # 3 values"),
    fields("@N = (@V)"),
    fields("@N = @V"),
    fields("@N = @S"),
    fields("@N: @S"),
    fields("@N: @V"),
    fields("@N: [@V]"),
    fields("@N: list[int] = [@V]"),
    fields("@N = np.array([@V], dtype=np.int64)"),
    fields("data['@N'] = [@V]"),
    fields("self.@N = [@V]"),
    fields("@N = [@V]") + PYTHON_COST,
    '"""Example 2.\n\nd = 30\n"""\n' + fields("@N = [@V]"),
    "def main():\n" + fields("    @N = [@V]") + "    for j in range(3):\n        a = j\n",
    "p, w, d = [4, 7, 3], [3, 6, 2], [5, 9, 8]\n",
    "jobs = range(1, 4)\nn = len(jobs)\nM = 10000\n" + fields("@N = [@V]") + "best_order = [1, 3, 2]\n",
    "#include <stdio.h>\n#define N 3\n" + fields("static const int @N[N] = {@V}; /* per job */"),
    "int n = 3;\n" + fields("int @N[3] = {\n    @V // hours\n};") + C_MAIN,
    "int p[] = {4, 7, 3}, w[] = {3, 6, 2}, d[3] = {5, 9, 8};",
    "int main(void)\n{\n" + fields("  double @N[] = {@V};") + "  return 0;\n}\n",
    fields("std::vector<int> @N = {@V};"),
    fields("vector<int> @N{@V};"),
    fields("std::array<int, 3> @N = {@V};"),
    "public class Data {\n" + fields("    private static final int[] @N = new int[]{@V};") + "}\n",
    fields("int @N[] = new int[] { @V };"),
    fields("List<Integer> @N = Arrays.asList(@V);"),
    fields("List<Integer> @N = new ArrayList<>(List.of(@V));"),
    fields("var @N = new[] { @V };"),
    fields("const @N = [@V];"),
    fields("let @N: Vec<i32> = vec![@V];"),
    fields("val @N = intArrayOf(@V)"),
    fields("@N := []int{@V}"),
    fields("local @N = {@V} -- per job"),
    fields("integer :: @N(3) = [@V] ! per job"),
    "int: n = 3; % jobs\n" + fields("array[1..n] of int: @N = [@V];"),
    "%{\nd = 30\n%}\nclear; clc;\n" + fields("@N = [@S]'; % 3 jobs"),
    fields("data.@N = [@S].';"),
    fields("@N = [@V];").replace(",", ";"),
    fields("@N = [@S];").replace(" 7 ", " ... more\n 7 "),
    fields("@N = [@S];").replace(" 7 ", "\n 7 "),
    fields("@N <- c(@V)"),
    "jobs <- data.frame(\n  job = c('A', 'B', 'C'),\n" + fields("  @N = c(@V),") + ")\n",
    "[NBJOBS=3]\n" + fields("[@N=@V]").replace(" ", ""),
    "[JOBS = 3] " + fields("[@N = @S]").replace("\n", " "),
    "[instance]\nname = 'plan'\n" + fields("@N = [@V]"),
    "{\n  // three jobs\n" + fields('  "@N": [@V,],') + "}\n",
    "const data = {\n" + fields("  @N: [@V],") + "};\n",
    "Number of jobs: 3\nDate: 2024-05-01\nProcessing times: 4, 7, 3\nWeights: 3, 6, 2\nDue dates: 5, 9, 8\n",
    keyed("@N:\n", "  - @x\n", ""),
    keyed("@N = {", "@k: @x, ", "}"),
    keyed("@N = {", "@j:@x,", "}"),
    keyed("@N = {", "'@L': @x, ", "}"),
    keyed("@N = Dict(", "@j => @x, ", ")"),
    keyed("@N = #[", " @L: @x", " ]#;"),
    keyed("", "@N[@k] = @x; ", "").replace("@N", "p", 3).replace("@N", "w", 3).replace("@N", "d"),
    keyed("param @N :=", " @j @x", ";"),
    "set J := 1..3;\n" + keyed("param @N :=", "\n[@j] @x", ";") + "end;\nparam a := 1 1 2 1 3 1;\n",
    "param w{J} default 3;\nparam M := 1000;\nvar C{J} >= 0;\ns.t. prec{j in J}: C[j] = p[j] + 1;\ndata;\n"
    "param: p d := 1 4 5 2 7 9 3 3 8;\nparam w := 3 2 2 6;\n",
    "param default 3 : p w d := 1 4 . 5 2 7 6 9 3 . 2 8;",
    "param data : 1 2 3 := p 4 7 3 w 3 6 2 d 5 9 8;",
    "Set j 'jobs' / j1*j3 /;\n" + keyed("Parameter @N(j) /", " j@j @x,", " /;"),
    "$title Plan 2\n* 3 jobs\nSETS j jobs / 1*3 /\nPARAMETERS\n"
    + keyed(" @N(j) of job j\n /", " @j = @x\n", " /")
    + ";",
    "Set j / A, B, P /;\nScalar n / 3 /, M big / 1000 /;\nTable data(j,*) 'input'\n   p  w  d\n"
    + jobs("@L  @p  @w  @d\n")
    + ";\n"
    "Parameter p(j);\n",
    "Table data(*,j)\n   j1 j2 j3\n" + fields("@N @S") + ";\n",
    "jobs, p, w, d = gp.multidict({" + jobs("'@L': [@p, @w, @d], ") + "})",
    "jobs = [" + jobs("\n  Job(id=@j, due=@d, p=@p, weight=@w),") + "\n]\n",
    "struct job jobs[] = {" + jobs("{.p = @p, .w = @w, .d = @d}, ") + "};",
    "jobs = {" + jobs(" #<p: @p, w: @w, d: @d>#") + " };",
    jobs("job@j = {'p': @p, 'w': @w, 'd': @d}\n"),
    jobs("Job @j\nProcessing time: @p\nDue date: @d\nWeight: @w\n\n"),
    jobs("Job @j\nProcessing time: @p\nDue date: @d\nWeight: @w\n"),
    jobs("Job #@j:\n  Weight = @w\n\n  Duration = @p hours\n\n  Due date = @d hours\n\n"),
    jobs("--- Task @L ---\nduration @p\nweight @w\ndue @d\n"),
    "Jobs: 3\n\n" + jobs("Job: @L\np: @p\nw: @w\nd: @d\n") + "\nOptimal cost: 33\n",
    jobs("p: @p\nw: @w\nd: @d\n"),
    jobs("Job @k: p=@p, w=@w, d=@d\n"),
    jobs("Job @j: processing time = @p, weight = @w, due date = @d\n"),
    "Table t(j,*)\n  p w d\n" + jobs("j@j @p @w @d\n") + ";\np(j) = t(j,'p');\nw(j) = t(j,'w');\n",
    jobs("J@j p=@p w=@w d=@d\n"),
    jobs("id=@j; duration=@p; weight=@w; due date=@d\n"),
    jobs("Job @j (p=@p, w=@w, d=@d)\n"),
    jobs("[job@j]\np = @p\nw = @w\nd = @d\n"),
    jobs("[[jobs]]\nname = '@L'\np = @p\nw = @w\nd = @d\n\n"),
    "jobs:\n" + jobs("  - id: @j\n    p: @p\n    w: @w\n    d: @d\n"),
    "jobs:\n" + jobs("  @L:\n    duration: @p\n    w: @w\n    d: @d\n"),
    "jobs:\n" + jobs("  - {p: @p, w: @w, d: @d}\n"),
]
# These need --columns p,beta,due, with job in front where the jobs have labels.
TUPLES = [
    "jobs = [" + jobs("(@p, @w, @d), ") + "]",
    "[" + jobs("(@p, @w, @d),\n") + "]",
    "int data[3][3] = {" + jobs("{@p, @w, @d},") + "};",
    "data = np.array([" + jobs("[@p, @w, @d],\n") + "])\np = data[:, 0]\n",
    "J = [" + jobs("@p @w @d; ") + "];",
    "J = [\n" + jobs("@p @w @d % job\n") + "];",
    "jobs = [|" + jobs(" @p, @w, @d |") + "];",
    "x = [4, 7, 3]\ny = [3, 6, 2]\nz = [5, 9, 8]\n",
]
LABELLED = [
    jobs("Job @j: @p, @w, @d\n"),
    jobs("J@j: (@p, @w, @d)\n"),
    jobs("job@j = [@p, @w, @d]\n"),
    "jobs = {" + jobs(" <@j, @p, @w, @d>,") + "};",
    "n = 3;\nJobs = {\n" + jobs('  <"@L" @p @w @d> // job\n') + "};",
    "tuple Job { key int id; int p; int w; int d; }\n{Job} jobs = {" + jobs("<@j,@p,@w,@d>") + "};",
    'Jobs = {"A", "B", "P"};\ninfo = [' + jobs("<@p, @w, @d>, ") + "];",
    "Job[] jobs = {" + jobs('\n  new Job("@L", @p, @w, @d),') + "\n};",
    "jobs = {" + jobs("@k: (@p, @w, @d), ") + "}",
    "J, x, y, z = multidict({" + jobs("@k: [@p, @w, @d],") + "})",
    "jobs = multidict({" + jobs("'@L': [@p, @w, @d],") + "})",
]
