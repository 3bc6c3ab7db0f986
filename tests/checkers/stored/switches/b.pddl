(define (problem b) (:domain switches) (:objects b) (:init) (:goal (on b)))
