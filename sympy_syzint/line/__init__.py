"""What a formula does along the real line: where it breaks, and how it behaves near a point.

`order` decides the signs of constants, and lists the inequalities that it assumes. `breaks` says which
expressions vanish where a formula may stop being analytic, and `zeros` finds those places. `limits` gives
one-sided limits, from the expansions that `transseries` and `expansions` compute. `jumps` writes sources that
jump with unit steps. This package uses `expressions`. Start with `zeros` or with `limits`.
"""
