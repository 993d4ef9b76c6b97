# One company, or all, misreports what new dates are worth to it. All orders are known at the start.
format: 1
name: bluffing
question: What does a bluffer gain, and what does the chain lose, under each way of sharing the saving?
scenario: order-stream
replications: 5
fixed: {perturbations: [], orders.placed: 0}
baseline: {bluffs.factor: 1}
factors:
  bluffs:
    tube mill: [{entity: Tube Mill, factor: 1}]
    frame shop: [{entity: Frame Shop, factor: 1}]
    bike maker: [{entity: Bike Maker, factor: 1}]
    all: [{entity: Tube Mill, factor: 1}, {entity: Frame Shop, factor: 1}, {entity: Bike Maker, factor: 1}]
  bluffs.factor: [1, 1.5, 2, 4]
  sharing: [markup, proportional, equal]
