"""One clean file of each kind, which the tests then save badly or break."""

DOMAIN = """; a depot (small)
(define (domain depot)
  (:requirements :typing :conditional-effects)
  (:types truck - vehicle vehicle place - object)
  (:constants base - place)
  (:predicates (at ?v - vehicle ?p - place) (dusty ?p - place) (dirty ?v - vehicle))
  (:action drive
    :parameters (?v - vehicle ?from ?to - place)
    :precondition (at ?v ?from)
    :effect (and (not (at ?v ?from)) (at ?v ?to) (when (dusty ?to) (dirty ?v)))))
"""

PROBLEM = """(define (problem run) (:domain depot)
  (:objects lorry - truck quarry - place)
  (:init (at lorry base) (dusty quarry))
  (:goal (dirty lorry)))
"""

PLAN = """(drive lorry base quarry)
(drive lorry quarry base)
"""

TRAJECTORY = """((:init (at lorry base) (dusty quarry))
(operator: (drive lorry base quarry))
(:state (at lorry quarry) (dirty lorry) (dusty quarry))
(operator: (drive lorry quarry base))
(:state (at lorry base) (dirty lorry) (dusty quarry))
)
"""

PLAN_FORMS = {
    "ff": """ff: parsing domain file
domain 'DEPOT' defined
 ... done.
Cueing down from goal distance:    2 into depth [1]
ff: found legal plan as follows

step    0: DRIVE LORRY BASE QUARRY
        1: DRIVE LORRY QUARRY BASE

time spent:    0.00 seconds instantiating 4 easy, 0 hard action templates
""",
    "metric-ff": """ff: found legal plan as follows
step    0: DRIVE LORRY BASE QUARRY
        1: DRIVE LORRY QUARRY BASE
        2: REACH-GOAL
plan cost: 2.000000
""",
    "lpg": """; Version LPG-td-1.4
0:   (DRIVE LORRY BASE QUARRY) [1])
1:   (DRIVE LORRY QUARRY BASE) [1])
""",
    "lpg console": """Searching ('.' = every 50 search steps):
Plan computed:
   Time: (ACTION) [action Duration; action Cost]
 0.0000: (DRIVE LORRY BASE QUARRY) [D:1.00; C:1.00]
 1.0000: (DRIVE LORRY QUARRY BASE) [D:1.00; C:1.00]

Solution number: 1
""",
    "madagascar": """Horizon 2: 31 variables
PLAN FOUND: 2 steps
STEP 0: drive(lorry,base,quarry)
STEP 1: drive(lorry,quarry,base)
2 actions in the plan.
""",
    "enhsp": """Problem Solved

Found Plan:
0.0: (drive lorry base quarry)
1.0: (drive lorry quarry base)

Plan-Length:2
Metric (Search):2.0
""",
    "fast downward": """[t=0.01s, 9 KB] g=2, 3 evaluated, 2 expanded
[t=0.01s, 9 KB] Solution found!
[t=0.01s, 9 KB] Actual search time: 0.0s
drive lorry base quarry (1)
drive lorry quarry base (1)
[t=0.01s, 9 KB] Plan length: 2 step(s).
search exit code: 0
""",
    "unified-planning": """SequentialPlan:
    drive(lorry, base, quarry)
    drive(lorry, quarry, base)
""",
    "coloured": "".join(f"\x1b[1;32m{line}\x1b[0m\n" for line in PLAN.splitlines()),
    "stamps out of order": "1.5: (drive lorry quarry base)\n0.5: (drive lorry base quarry)\n",
    "markdown": f"Here is the plan (two steps):\n\n```pddl\n{PLAN}```\nIt is optimal.\n",
}
"""`PLAN`, as other tools print it."""

_ACTIONS = TRAJECTORY.replace("operator:", ":action")
TRAJECTORY_FORMS = {
    "amlgym": _ACTIONS.replace("((:init", "(:trajectory (:state"),
    "fama": _ACTIONS.replace(
        "((:init", "(trajectory (:objects lorry - truck quarry - place) (:init"
    ),
    "status": TRAJECTORY.replace("(:state", "(:transition_status (success))\n(:state"),
    "offlam": _ACTIONS.replace("((:init", "(observation (:state (not (dirty lorry))")
    .replace("(dusty quarry)", "(dusty quarry) (not (dusty base))")
    .replace("(at lorry base)", "(at lorry base) (not(at  lorry quarry))")
    .replace("(at lorry quarry)", "(at lorry quarry) (not (at lorry base))"),
}
"""`TRAJECTORY`, as other tools write it."""
