"""One clean file of each kind, which the tests then save badly or break."""

DOMAIN = """; a depot (small)
(define (domain depot)
  (:requirements :typing :conditional-effects)
  (:types truck - vehicle vehicle place - object)
  (:constants base - place)
  (:predicates (at ?v - vehicle ?p - place) (dusty ?p - place) (dirty ?v - vehicle))
  (:action drive
    :parameters (?v - vehicle ?from ?to - place)
    :precondition (at ?v ?from)
    :effect (and (not (at ?v ?from)) (at ?v ?to) (when (dusty ?to) (dirty ?v)))))
"""

PROBLEM = """(define (problem run) (:domain depot)
  (:objects lorry - truck quarry - place)
  (:init (at lorry base) (dusty quarry))
  (:goal (dirty lorry)))
"""

PLAN = """(drive lorry base quarry)
(drive lorry quarry base)
"""

TRAJECTORY = """((:init (at lorry base) (dusty quarry))
(operator: (drive lorry base quarry))
(:state (at lorry quarry) (dirty lorry) (dusty quarry))
(operator: (drive lorry quarry base))
(:state (at lorry base) (dirty lorry) (dusty quarry))
)
"""
