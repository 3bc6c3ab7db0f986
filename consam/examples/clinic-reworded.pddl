; The clinic of clinic.pddl in other words: it speaks of health, and a nurse gives the treatment.
(define (domain surgery)
  (:requirements :typing :negative-preconditions :conditional-effects)
  (:types person room nurse)
  (:predicates
    (healthy ?x - person)
    (sensitive ?x - person)
    (has-rash ?x - person)
    (holds ?r - room ?x - person))

  (:action treat-patient
    :parameters (?n - nurse ?x - person)
    :precondition (not (healthy ?x))
    :effect (and (healthy ?x) (when (sensitive ?x) (has-rash ?x))))

  (:action admit
    :parameters (?r - room ?x - person)
    :precondition (not (holds ?r ?x))
    :effect (holds ?r ?x))

  (:action discharge
    :parameters (?r - room)
    :effect (forall (?x - person) (when (healthy ?x) (not (holds ?r ?x))))))
