# The value of planning again more often, and how much buffer it replaces.
format: 1
name: replanning
question: What is it worth to plan again more often, and how much buffer does that replace?
scenario: order-stream
replications: 20
fixed: {mode: upstream}
factors:
  replan_every: [never, 8, 4, 1]
  buffer: [0, 2, 4]
baseline: {replan_every: never, buffer: 0}
