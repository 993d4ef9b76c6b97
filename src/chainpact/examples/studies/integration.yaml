# Integrated planning against production first and transport afterwards.
format: 1
name: integration
question: Does it pay to plan production and transport together?
scenario: order-stream
replications: 20
fixed: {solver: search, effort: 0.2}
factors:
  planning: [sequential, integrated]
  mode: [upstream, central]
  intensity: [0, 1]
