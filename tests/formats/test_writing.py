"""What we write means what it meant, to us and to other tools; and no output is ever half there."""

import errno
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pddl.parser.domain import DomainParser

from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.output import write_file
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.learner import learn
from consam.learning.settings import Settings
from consam.reference.errors import InputError
from tests.support import domain
from tests.support.strategies import (
    data_sets,
    fresh_examples,
    promised_domains_with_any_types,
    wild_domains,
)


@fresh_examples(72)
@given(wild_domains())
def test_a_domain_survives_writing_and_reading(real):
    copy = read_domain(Text(format_domain(real)))
    assert prove_safe(copy, real).safe
    assert prove_safe(real, copy).safe


@fresh_examples(4)
@given(promised_domains_with_any_types(Settings(1), equality=True), st.data())
def test_the_pddl_library_reads_learned_models_as_we_do(real, data):
    runs = data.draw(data_sets(real, [12]), "trajectories")
    learned = learn(real.signature, runs, Settings(1)).domain
    theirs = read_domain(DomainParser()(format_domain(learned)))
    assert prove_safe(theirs, learned).safe
    assert prove_safe(learned, theirs).safe


def test_costs_stay_declared_and_each_action_costs_one():
    costly = (
        "(:predicates (p)) (:functions (total-cost)) (:action a :effect (increase (total-cost) 9))"
    )
    text = format_domain(domain(costly))
    assert ":action-costs" in text
    assert "(increase (total-cost) 1)" in text
    assert len(DomainParser()(text).functions) == 1


@pytest.mark.parametrize(
    ("mishap", "seen", "cause"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError, "No space left"),
        (KeyboardInterrupt("stopped"), KeyboardInterrupt, "stopped"),
    ],
)
def test_a_full_disk_or_an_interrupt_leaves_the_old_file(
    tmp_path, monkeypatch, mishap, seen, cause
):
    def fail(_):
        raise mishap

    target = tmp_path / "model.pddl"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen, match=cause):
        write_file(target, "new")
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_text() == "old"


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_never_overwritten_under_another_name(tmp_path, link):
    source = tmp_path / "input"
    source.write_text("old")
    link(source, tmp_path / "alias")
    with pytest.raises(InputError, match="overwrite an input"):
        write_file(tmp_path / "alias", "new", [source])
    assert source.read_text() == "old"
