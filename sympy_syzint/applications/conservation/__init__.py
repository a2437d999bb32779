"""Conservation laws by their multipliers.

Multipliers make a combination of the equations a total divergence, which the Euler operators detect. The
current of that divergence is found afterwards, and is checked against its identity. It uses `jets` and the
rest of `applications`. Start with `multipliers`.
"""
