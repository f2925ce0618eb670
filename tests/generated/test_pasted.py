"""Formulas as papers and scripts decorate them, and with one token changed. ``make fuzz`` draws others."""

import decorated
import mutated
import pytest

BATCH = 200


@pytest.mark.sweep(every=10)
@pytest.mark.parametrize("batch", range(10))
def test_no_decorated_formula_is_misread_in_silence(batch):
    tallies = [decorated.check(decorated.draw(batch, index)) for index in range(BATCH)]
    assert sum(tally.compared for tally in tallies) >= 0.9 * BATCH


@pytest.mark.sweep(every=5)
@pytest.mark.parametrize("batch", range(5))
def test_a_changed_token_gives_no_traceback(batch):
    outcomes = {mutated.check(mutated.draw(batch, index)).outcome for index in range(BATCH)}
    assert outcomes == {"answered", "refused"}
