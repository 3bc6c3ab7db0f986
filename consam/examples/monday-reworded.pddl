(define (problem monday)
  (:domain surgery)
  (:objects p1 p2 p3 p4 p5 p6 - person east west - room duty-nurse - nurse)
  (:init
    (healthy p6)
    (sensitive p2) (sensitive p4) (sensitive p6)
    (holds east p1) (holds west p6))
  (:goal (and (healthy p1) (healthy p2) (holds west p3) (not (holds east p1)))))
