import shutil
import subprocess

import pandas as pd
import pytest

from pllbm.exhibits.typeset import as_html, as_latex, as_markdown

NAME = r"[a] <b> 5% & $x_1^2$ #3 {~} \end|β"
TABLE = pd.DataFrame({"gene_set": [NAME, "*"], "q": [1.234e-9, None], "waic": [16935942.4, 7.0]})


def test_a_users_text_stays_text():
    assert r"5\% \& \$x\_1\textasciicircum{}2\$ \#3" in as_latex(TABLE, "")
    assert "<b>" not in as_html(TABLE, NAME)
    assert as_markdown(TABLE).splitlines()[2].endswith(r"\\end\|β | 1.23e-09 | 16,935,942 |")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_short_and_long_tables_compile(tmp_path):
    body = as_latex(TABLE, NAME) + as_latex(pd.concat([TABLE] * 60), NAME)
    start = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{start}\n{body}\\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "a"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout
