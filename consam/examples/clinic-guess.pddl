; A plausible guess at the clinic, and a wrong one: it knows of no allergy.
(define (domain clinic)
  (:requirements :typing)
  (:types patient ward)
  (:predicates
    (has-flu ?p - patient)
    (rare-blood ?p - patient)
    (allergic ?p - patient)
    (in ?p - patient ?w - ward))

  (:action treat
    :parameters (?p - patient)
    :precondition (has-flu ?p)
    :effect (not (has-flu ?p))))
