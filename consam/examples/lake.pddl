; Only declarations. A cell is final if it is a hole or the goal.
(define (domain lake)
  (:requirements :typing)
  (:types cell)
  (:predicates (at ?c - cell) (next ?from ?to - cell) (final ?c - cell))
  (:action move :parameters (?from ?to - cell)))
