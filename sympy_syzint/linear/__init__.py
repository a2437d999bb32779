"""One solve of a linear system without data, from the options to the assembled answer.

However a run ends, the result is equivalent to the input: what was not solved comes back as conditions. This
package uses `solver` for the steps and `certificate` for the witness. Start with `run`.
"""
