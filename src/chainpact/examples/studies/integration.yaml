# Integrated planning against production first and transport afterwards.
format: 1
name: integration
question: Does it pay to plan production and transport together?
scenario: order-stream
replications: 20
factors:
  planning: [sequential, integrated]
  mode: [upstream, central]
  intensity: [0, 1]
