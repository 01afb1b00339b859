from dataclasses import dataclass
@dataclass
class Checked: ...
def check_cells(part, measured): return [[] for _ in measured]
def claim_of(c):
    from engine.models.grading import Claim
    return Claim("", c.ratio,c.low,c.high)
