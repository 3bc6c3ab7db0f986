(define (domain switches)
  (:predicates (on ?s))
  (:action press :parameters (?s) :effect (on ?s)))
