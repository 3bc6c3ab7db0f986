(define (problem a) (:domain switches) (:objects a) (:init) (:goal (on a)))
