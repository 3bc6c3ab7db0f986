; consam invariants, format 1
; Kept as it is.
(forall (?v0 - town) (not (road ?v0 ?v0)))
(forall (?v0 - town ?v1 - town)
  (or (not (at ?v0)) (not (at ?v1)) (= ?v0 ?v1)))
