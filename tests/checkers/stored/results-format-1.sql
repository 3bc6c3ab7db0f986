-- A store as users have it. It must open in every release, so it is never edited.
BEGIN TRANSACTION;
CREATE TABLE results (
    label TEXT NOT NULL, fingerprint TEXT NOT NULL, result TEXT NOT NULL,
    PRIMARY KEY (label, fingerprint));
INSERT INTO "results" VALUES('["switches", "b"]','00cbe332afa61b4a59397fbfbc74a65d5da869d1c1fd56daeafedbe3cc62fd54','{"status": "solved", "plan": ["(press b)"], "rounds": 1, "guards": 0, "seconds": 0.144, "detail": ""}');
INSERT INTO "results" VALUES('["switches", 1, 2]','5ddf89b91d326b202b12f7605c0db46edd8a5a761cf393ffede052b25d4b7d53','{"precondition_precision": 1.0, "precondition_recall": 0.5, "effect_precision": 1.0, "effect_recall": 1.0, "step_recall": 1.0, "verdict": "safe", "detail": "", "pddl": "(define (domain switches)\n  (:requirements :strips :negative-preconditions :equality :universal-preconditions)\n  (:predicates (on ?s))\n\n  (:action press\n    :parameters (?s)\n    :precondition (and (not (on ?s)) (forall (?object) (= ?object ?s)))\n    :effect (and (on ?s))))\n", "seconds": 0.001}');
INSERT INTO "results" VALUES('["switches", 1, 1]','7cad575fdfd7a96102bd7934c93b45cc02f908682e00e79f8f8c2b02f5974a38','{"precondition_precision": 1.0, "precondition_recall": 0.5, "effect_precision": 1.0, "effect_recall": 1.0, "step_recall": 1.0, "verdict": "safe", "detail": "", "pddl": "(define (domain switches)\n  (:requirements :strips :negative-preconditions :equality :universal-preconditions)\n  (:predicates (on ?s))\n\n  (:action press\n    :parameters (?s)\n    :precondition (and (not (on ?s)) (forall (?object) (= ?object ?s)))\n    :effect (and (on ?s))))\n", "seconds": 0.001}');
INSERT INTO "results" VALUES('["switches", 1, 1, "b"]','e92966dbfa65c81552b5e6c33707c0b305b34e9062a0068fc12bb8b0cce8a002','{"status": "solved", "plan": ["(press b)"], "rounds": 1, "guards": 0, "seconds": 0.16, "detail": ""}');
INSERT INTO "results" VALUES('["switches", 1, 2, "a"]','6f1963e49f88cbacdf8f5518eb7f2b129b492f5062ff371814555be6461bbf0c','{"status": "solved", "plan": ["(press a)"], "rounds": 1, "guards": 0, "seconds": 0.219, "detail": ""}');
COMMIT;
PRAGMA application_id = 1668505965;
PRAGMA user_version = 1;
