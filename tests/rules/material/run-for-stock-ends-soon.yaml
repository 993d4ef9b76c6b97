# The run costs 100 and ends at 8. All 12 wait until 9, when O1 takes 10 of them.
# expect: {"command": "plan", "total": 112}
now: 5
sites: [{site: P}]
operations: [{site: P, product: a, machine: M, time: 8, cost: 100}]
holding: [{site: P, cost: 1}]
orders: [{order: O1, product: a, quantity: 10, customer: P, due: 9, late_cost: 1, early_cost: 1}]
progress: [{job: Run 7, product: a, quantity: 12, start: 0}]
