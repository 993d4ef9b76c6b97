# The run of 12 costs 100 and has its second stage ahead. O1 takes 10 of it at 9, and is on time.
# expect: {"command": "plan", "total": 100}
now: 5
sites: [{site: P}]
components: [{product: a, component: b}]
operations: [{site: P, product: a, machine: M, time: 8, cost: 100}, {site: P, product: a, stage: 2, machine: N, time: 1}]
purchasing: [{site: P, product: b, unit_cost: 1}]
orders: [{order: O1, product: a, quantity: 10, customer: P, due: 9, late_cost: 1}]
progress: [{job: Run 7, product: a, quantity: 12, start: 0}]
