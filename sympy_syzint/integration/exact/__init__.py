"""The paper's own method, in the order in which it is needed.

`by_parts` integrates total derivatives. `divergence` writes a syzygy as a divergence (section 5.3) or several
as a curl (section 4). `divint` finds the potentials of such a current (appendix B), and `syzygy_integral`
turns them into the new equations of the integration step (section 3). They use `forms` and `quadrature`.
"""
