"""Each application against a check that shares nothing with it."""

import pytest
import second_opinions as opinions


@pytest.mark.parametrize("seed", range(21))
def test_a_table_agrees_with_direct_solves(seed):
    assert opinions.table_faults(seed) == []


@pytest.mark.parametrize("seed", range(24))
def test_flows_agree_with_numerical_integration(seed):
    assert opinions.flow_faults(seed) == []


@pytest.mark.parametrize("seed", range(30))
def test_a_reduced_equation_says_the_same_as_the_pde(seed):
    assert opinions.reduction_faults(seed) == []


@pytest.mark.parametrize("seed", range(18))
def test_brackets_are_commutators(seed):
    assert opinions.bracket_faults(seed) == []


@pytest.mark.parametrize("seed", range(18))
def test_currents_meet_their_identity(seed):
    assert opinions.current_faults(seed) == []
