(define (domain garden)
  (:requirements :typing :conditional-effects)
  (:types plant)
  (:predicates (dry ?p - plant) (sunny ?p - plant) (fed ?p - plant) (blooms ?p - plant))
  (:action water
    :parameters (?p - plant)
    :precondition (dry ?p)
    :effect (and (not (dry ?p)) (when (sunny ?p) (blooms ?p)))))
