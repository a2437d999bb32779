"""The state of a system, the priority loop with its steps, and the removal of redundancy."""
