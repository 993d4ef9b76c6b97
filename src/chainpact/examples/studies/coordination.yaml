# Upstream against negotiated against central planning, as perturbations grow.
format: 1
name: coordination
question: How much of the central planner's advantage does negotiation win, as perturbations grow?
scenario: order-stream
replications: 20
fixed: {solver: search, effort: 0.2}
factors:
  mode: [upstream, negotiated, central]
  intensity: [0, 1, 2]
