# Upstream against negotiated against central planning, as perturbations grow.
format: 1
name: coordination
question: How much of the central planner's advantage does negotiation win, as perturbations grow?
scenario: order-stream
replications: 20
factors:
  mode: [upstream, negotiated, central]
  intensity: [0, 1, 2]
