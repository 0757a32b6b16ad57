"""Random sequences of steps across features, checked against a plain model after each one.

`LANTAI_TEST_RUNS=20` makes more runs, and `LANTAI_TEST_SEED=7` other ones.
"""

import copy
import itertools
import os
from collections import Counter
from functools import partial

import hypothesis
from hypothesis import strategies
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.across import checks
from tests.across.model import Model
from tests.across.office import Office, leave_out_what_is_slow
from tests.across.steps import STEPS

RUNS = int(os.environ.get("LANTAI_TEST_RUNS", "1"))
SEED = int(os.environ.get("LANTAI_TEST_SEED", "1"))
STEPS_IN_A_RUN = 70


class Run(RuleBasedStateMachine):
    """One rule deals the steps, since so few runs would miss many if each step were a rule of its own."""

    def __init__(self, new_office, all_taken):
        super().__init__()
        self.office, self.model, self.backed_up = new_office(), Model(), None
        self.taken, self.all_taken, self.numbers = Counter(), all_taken, itertools.count(1)
        self.last, self.looked_at = None, {}

    def new_word(self, kind):
        return f"{kind}{next(self.numbers)}号"

    def look_at_everything(self):
        self.looked_at = {}

    @initialize(chance=strategies.randoms(use_true_random=True))
    def begin(self, chance):
        self.chance = chance
        chance.seed(chance.random() + SEED)  # Hypothesis begins with the same value whatever its own seed

    @rule()
    def take_a_step(self):
        """Steps that have had less than their share come first. They meet by staying with one record."""
        possible = {name: among for name, step in STEPS.items() if (among := step.among(self.model))}
        name = min(possible, key=lambda name: (self.taken[name] + self.chance.random()) / STEPS[name].often)
        again = [one for one in possible[name] if getattr(one, "code", "") == self.last]
        subject = self.chance.choice(again if again and self.chance.random() < 0.7 else possible[name])
        self.last = getattr(subject, "code", self.last)
        hypothesis.note(f"{name} {getattr(subject, 'code', '')}")
        STEPS[name].take(self, subject)
        self.taken[name] += 1
        self.all_taken.add(name)

    @invariant()
    def no_decision_is_undone(self):
        checks.decisions_stand(self.office, self.model)
        checks.the_gate_follows_them(self.office, self.model)
        checks.volumes_hold_what_was_put_in(self.office, self.model)

    @invariant()
    def every_count_is_true(self):
        checks.papers_count_truly(self.office, self.model)
        checks.statistics_count_truly(self.office, self.model)

    @invariant()
    def no_title_is_given_away(self):
        now = {code: (one, self.model.is_granted(one)) for code, one in self.model.entries.items()}
        changed = [now[code][0] for code in now if now[code] != self.looked_at.get(code)]
        checks.no_page_tells(self.office, self.model, changed)
        checks.no_file_tells(self.office, self.model)
        self.looked_at = copy.deepcopy(now)


def test_no_sequence_undoes_a_decision_miscounts_or_gives_a_title_away(
    transactional_db, settings, monkeypatch, tmp_path_factory, shared_keys
):
    leave_out_what_is_slow(monkeypatch, settings)
    new_office, taken = partial(Office, settings, tmp_path_factory, shared_keys), set()
    run_state_machine_as_test(
        hypothesis.seed(SEED)(lambda: Run(new_office, taken)),
        settings=hypothesis.settings(
            max_examples=RUNS, stateful_step_count=STEPS_IN_A_RUN, phases=[hypothesis.Phase.generate]
        ),
    )
    assert taken == set(STEPS)
