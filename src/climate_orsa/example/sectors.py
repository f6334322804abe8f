"""The example's 55 sectors, which are those of the World Input-Output Database without section U.

All that is attached to them is illustrative and model-labelled: the GICS sectors, the weight in a typical
portfolio, and the exposure to transition and physical risk, on a scale where 1 is the worst.
"""

import pandas as pd

_ROWS = """
A01      Consumer Staples         0.3  0.45 1.00
A02      Materials                0.1  0.15 0.80
A03      Consumer Staples         0.1  0.25 0.80
B        Energy;Materials         2.5  0.80 0.30
C10-C12  Consumer Staples         6.0  0.18 0.55
C13-C15  Consumer Discretionary   4.5  0.08 0.25
C16      Materials                0.1  0.10 0.40
C17      Materials                0.5  0.20 0.35
C18      Industrials              0.1  0.06 0.15
C19      Energy                   3.0  1.00 0.30
C20      Materials                4.5  0.28 0.30
C21      Health Care              7.5  0.04 0.15
C22      Consumer Discretionary   0.6  0.15 0.20
C23      Materials                1.2  0.42 0.25
C24      Materials                0.8  0.40 0.25
C25      Industrials              0.4  0.14 0.20
C26      Information Technology   9.0  0.03 0.20
C27      Industrials              3.0 -0.08 0.20
C28      Industrials              3.5  0.07 0.20
C29      Consumer Discretionary   3.0  0.20 0.20
C30      Industrials              3.0  0.16 0.20
C31_C32  Health Care              2.0  0.06 0.15
C33      Industrials              0.1  0.05 0.15
D35      Utilities                4.0 -0.10 0.40
E36      Utilities                0.5  0.06 0.55
E37-E39  Industrials              0.4  0.22 0.25
F        Industrials              2.0  0.10 0.40
G45      Consumer Discretionary   0.3  0.14 0.15
G46      Consumer Staples         1.0  0.07 0.20
G47      Consumer Discretionary   4.0  0.06 0.20
H49      Industrials              0.8  0.25 0.35
H50      Industrials              0.3  0.30 0.35
H51      Industrials              0.4  0.40 0.35
H52      Industrials              0.6  0.12 0.35
H53      Industrials              0.5  0.10 0.20
I        Consumer Discretionary   1.0  0.08 0.50
J58      Information Technology   5.0  0.02 0.10
J59_J60  Communication Services   1.0  0.03 0.10
J61      Communication Services   2.5  0.03 0.20
J62_J63  Information Technology;Communication Services 5.5 0.02 0.10
K64      Financials               9.5  0.07 0.25
K65      Financials               4.5  0.05 0.55
K66      Financials               2.0  0.05 0.20
L68      Real Estate              2.0  0.09 0.60
M69_M70  Industrials              0.6  0.03 0.10
M71      Industrials              0.4 -0.04 0.10
M72      Health Care              0.6  0.00 0.10
M73      Communication Services   0.5  0.04 0.10
M74_M75  Industrials              0.1  0.04 0.10
N        Industrials              1.0  0.06 0.15
O84      Industrials              0.0  0.04 0.20
P85      Consumer Discretionary   0.1  0.02 0.10
Q        Health Care              0.8  0.02 0.20
R_S      Consumer Discretionary   0.4  0.05 0.25
T        Consumer Discretionary   0.0  0.03 0.15
"""


def sectors() -> pd.DataFrame:
    """Indexed by sector. Columns: gics (a list), weight (adding up to 1), transition, physical."""
    lines = [line.split() for line in _ROWS.strip().splitlines()]
    rows = [(sector, " ".join(gics).split(";"), *map(float, (a, b, c))) for sector, *gics, a, b, c in lines]
    table = pd.DataFrame(rows, columns=["sector", "gics", "weight", "transition", "physical"]).set_index(
        "sector"
    )
    return table.assign(weight=table["weight"] / table["weight"].sum())


def nace_gics() -> pd.DataFrame:
    return sectors()["gics"].explode().rename("gics_sector").rename_axis("nace").reset_index()
