# One case for each rule and cost, small enough to solve by hand. `cost` is the optimum by kind.
# A case starts from the tables under `base`, and replaces those that it gives.
# Orders for the customer S stay on site, and arrive when they are finished.
base:
  operations:
    - {site: S, product: a, machine: M, time: 2}
    - {site: S, product: b, machine: M, time: 1}

the cheaper machine:
  why: Both machines are in time. N costs 1 + 3 x 1, and M costs 5.
  operations:
    - {site: S, product: a, machine: M, time: 1, cost: 5}
    - {site: S, product: a, machine: N, time: 2, cost: 1, unit_cost: 1}
  orders: [{order: A, product: a, quantity: 3, customer: S, due: 9}]
  cost: {processing: 4}

time grows with quantity:
  why: Three units take 1 + 3 x 2, so each of them is 2 late.
  operations: [{site: S, product: a, machine: M, time: 1, unit_time: 2}]
  orders: [{order: A, product: a, quantity: 3, customer: S, due: 5, late_cost: 1}]
  cost: {lateness: 6}

a machine does one thing at a time:
  why: A first ends at 2 and B at 3, for 2 x 4 + 3. B first would cost 1 + 3 x 4.
  orders:
    - {order: A, product: a, customer: S, due: 0, late_cost: 4}
    - {order: B, product: b, customer: S, due: 0, late_cost: 1}
  cost: {lateness: 11}

stages run in rising order and may return to a machine:
  why: A needs M, N and M, and ends at 4. B fits on M in between, and ends at 2.
  operations:
    - {site: S, product: a, stage: 10, machine: M, time: 1}
    - {site: S, product: a, stage: 20, machine: N, time: 2}
    - {site: S, product: a, stage: 30, machine: M, time: 1}
    - {site: S, product: b, machine: M, time: 1}
  orders:
    - {order: A, product: a, customer: S, due: 0, late_cost: 2}
    - {order: B, product: b, customer: S, due: 0, late_cost: 1}
  cost: {lateness: 10}

nothing starts before release or placed:
  why: A runs from 3 to 5, and B from 6 to 7.
  orders:
    - {order: A, product: a, customer: S, release: 3, due: 4, late_cost: 1}
    - {order: B, product: b, customer: S, placed: 6, due: 6, late_cost: 2}
  cost: {lateness: 3}

the plan chooses the site:
  why: Far makes it for 1 and ships it for 5. Near makes it for 3 and ships it for 1.
  operations:
    - {site: Far, product: a, machine: M, time: 1, cost: 1}
    - {site: Near, product: a, machine: M, time: 1, cost: 3}
  couriers: [{courier: K1, from: Far, to: C, cost: 5}, {courier: K2, from: Near, to: C, cost: 1}]
  orders: [{order: A, product: a, customer: C, due: 9}]
  cost: {processing: 3, transport: 1}

assembly waits for the last component:
  why: >
    The part x takes 1 and travels 3, so A runs from 4 to 6, and is 1 late. Both parts are held while it
    runs, x at 1 and the two units of y at 0.5.
  components: [{product: a, component: x}, {product: a, component: y, quantity: 2}]
  operations:
    - {site: S, product: a, machine: M, time: 2}
    - {site: S, product: y, machine: N, time: 1}
    - {site: R, product: x, machine: M, time: 1}
  holding: [{site: S, cost: 0.5}, {site: S, product: x, cost: 1}]
  couriers: [{courier: K, from: R, to: S, transit: 3}]
  orders: [{order: A, product: a, customer: S, due: 5, late_cost: 10}]
  cost: {lateness: 10, holding: 4}

a part waits where holding is cheaper:
  why: >
    The saw stops at 1, and A must run from 8 to 10. The part waits 6 at its maker at 1, travels 1,
    and is held 2 at the buyer at 3.
  components: [{product: a, component: x}]
  operations: [{site: S, product: a, machine: M, time: 2}, {site: R, product: x, machine: Saw, time: 1}]
  downtime: [{site: R, machine: Saw, start: 1, end: 50}]
  holding: [{site: R, cost: 1}, {site: S, cost: 3}]
  couriers: [{courier: K, from: R, to: S, transit: 1}]
  orders: [{order: A, product: a, customer: S, due: 10, early_cost: 9}]
  cost: {holding: 12}

outsourcing uses no machine:
  why: Only one job fits on M by 2. The other is outsourced for 3 + 1.
  outsourcing: [{site: S, product: a, time: 1, unit_time: 1, cost: 3, unit_cost: 1}]
  orders: [{order: A1, product: a, customer: S, due: 2}, {order: A2, product: a, customer: S, due: 2}]
  cost: {outsourcing: 4}

a bought part takes its time:
  why: The part comes at 5, so A ends at 7.
  components: [{product: a, component: x}]
  outsourcing: [{site: S, product: x, time: 5, cost: 2}]
  orders: [{order: A, product: a, customer: S, due: 6, late_cost: 1}]
  cost: {outsourcing: 2, lateness: 1}

setups depend on the sequence and not within a family:
  why: A and C are of one family. B first needs the one changeover that costs 2; any other order needs 7.
  products: [{product: a, family: f}, {product: c, family: f}]
  operations:
    - {site: S, product: a, machine: M, time: 1}
    - {site: S, product: b, machine: M, time: 1}
    - {site: S, product: c, machine: M, time: 1}
  setups: [{site: S, from: f, to: b, cost: 7}, {site: S, from: b, to: f, cost: 2}]
  orders:
    - {order: A, product: a, customer: S, due: 9}
    - {order: B, product: b, customer: S, due: 9}
    - {order: C, product: c, customer: S, due: 9}
  cost: {setup: 2}

the first matching setup wins:
  why: A must go first, and matches the machine's row (2). For B, the row with `from` (4) beats the machine's.
  setups:
    - {site: S, to: a, cost: 1}
    - {site: S, machine: M, to: a, cost: 2}
    - {site: S, from: a, to: b, cost: 4}
    - {site: S, machine: M, to: b, cost: 8}
  orders: [{order: A, product: a, customer: S, due: 2}, {order: B, product: b, customer: S, due: 9}]
  cost: {setup: 6}

a setup need not wait for its job:
  why: The setup runs from 0 to 3, although A is released at 2. A ends at 5.
  setups: [{site: S, to: a, time: 3}]
  orders: [{order: A, product: a, customer: S, release: 2, due: 4, late_cost: 1}]
  cost: {lateness: 1}

neither work nor setup overlaps downtime:
  why: Setup and work take 3, which does not fit before 2.5. They run from 6 to 9.
  setups: [{site: S, to: a, time: 1}]
  downtime: [{site: S, machine: M, start: 2.5, end: 6}]
  orders: [{order: A, product: a, customer: S, due: 0, late_cost: 1}]
  cost: {lateness: 9}

a permutation site keeps one job order:
  why: >
    B is released at 1. If it could pass A between M and N, both would be on time. With A first on both,
    B ends at 9 and is 4 late. With B first, A ends at 11 and is 1 late, at 3.
  sites: [{site: S, permutation: true}]
  operations:
    - {site: S, product: a, stage: 1, machine: M, time: 2}
    - {site: S, product: a, stage: 2, machine: Oven, time: 3}
    - {site: S, product: a, stage: 3, machine: N, time: 3}
    - {site: S, product: b, stage: 1, machine: M, time: 2}
    - {site: S, product: b, stage: 2, machine: N, time: 1}
  orders:
    - {order: A, product: a, customer: S, due: 10, late_cost: 3}
    - {order: B, product: b, customer: S, release: 1, due: 5, late_cost: 1}
  cost: {lateness: 3}

a tour is shared and paid once:
  why: >
    The tour costs 4 + 2 x 1, and 0.5 for each of two units. Two couriers would cost 10. B is made last,
    so A waits 1.
  holding: [{site: S, cost: 0.25}]
  tours: [{tour: T, from: S, to: C, transit: 2, cost: 4, time_cost: 1, unit_cost: 0.5}]
  couriers: [{courier: K, from: S, to: C, cost: 5}]
  orders: [{order: A, product: a, customer: C, due: 9}, {order: B, product: b, customer: C, due: 9}]
  cost: {transport: 7, holding: 0.25}

capacity counts quantity times size:
  why: The loads are 4 and 2, and the tour takes 5. The smaller goes by courier for 3 + 2.
  products: [{product: a, size: 2}]
  tours: [{tour: T, from: S, to: C, transit: 1, capacity: 5, cost: 1}]
  couriers: [{courier: K, from: S, to: C, cost: 3, unit_cost: 1}]
  orders:
    - {order: A, product: a, quantity: 2, customer: C, due: 9}
    - {order: B, product: b, quantity: 2, customer: C, due: 9}
  cost: {transport: 6}

a tour leaves once it is available:
  why: It leaves at 7 and arrives at 8.
  tours: [{tour: T, from: S, to: C, transit: 1, available: 7}]
  orders: [{order: A, product: a, customer: C, due: 5, late_cost: 1}]
  cost: {lateness: 3}

a tour takes the quickest roads and pays them:
  why: The way over J takes 3 and costs 1 + 2. The direct road is slower, and the quickest is one-way.
  roads:
    - {from: S, to: C, time: 4}
    - {from: C, to: S, time: 1, one_way: true}
    - {from: S, to: J, time: 1, unit_cost: 1}
    - {from: C, to: J, time: 2, unit_cost: 2}
  tours: [{tour: T, from: S, to: C}]
  orders: [{order: A, product: a, customer: C, due: 4, late_cost: 1}]
  cost: {transport: 3, lateness: 1}

a service's stops share its capacity and its cost:
  why: Two of three jobs fit on the train, which costs 3 once. The third takes a courier.
  timetable:
    - {service: V, from: S, to: C, departs: 5, arrives: 6, capacity: 2, cost: 3}
    - {service: V, from: S, to: D, departs: 5, arrives: 8, capacity: 2, cost: 3}
  couriers: [{courier: K, from: S, to: C, cost: 10}]
  orders:
    - {order: B1, product: b, customer: C, due: 9}
    - {order: B2, product: b, customer: C, due: 9}
    - {order: B3, product: b, customer: D, due: 9}
  cost: {transport: 13}

a missed service means the next run:
  why: A is ready at 2, after the run at 1. The next leaves at 6 and arrives at 7.
  timetable: [{service: V, from: S, to: C, departs: 1, arrives: 2, every: 5}]
  orders: [{order: A, product: a, customer: C, due: 3, late_cost: 1}]
  cost: {lateness: 4}

terminals add inland time, handling and cost:
  why: For V1 the goods would leave at 1.5, too soon. V2 brings them at 9 + 1 + 2, over roads for 1 + 2.
  roads: [{from: S, to: Port, time: 1, unit_cost: 1}, {from: Quay, to: C, time: 2, unit_cost: 2}]
  timetable:
    - {service: V1, from: Port, to: Quay, departs: 3, arrives: 5, loading: 0.5, unloading: 1}
    - {service: V2, from: Port, to: Quay, departs: 7, arrives: 9, loading: 0.5, unloading: 1}
  orders: [{order: A, product: a, customer: C, due: 10, late_cost: 1}]
  cost: {transport: 3, lateness: 2}

a lead time counts at its mean:
  why: The mean of 4 replaces the transit, so A arrives at 6.
  couriers: [{courier: K, from: S, to: C, transit: 1, lead_time: "uniform(2, 6)"}]
  orders: [{order: A, product: a, customer: C, due: 5, late_cost: 1}]
  cost: {lateness: 1}

earliness counts from early_before:
  why: M stops at 4, so A ends 2 before its window opens. That costs 2 x 1 and the fee.
  downtime: [{site: S, machine: M, start: 4, end: 50}]
  orders: [{order: A, product: a, customer: S, due: 10, early_before: 6, early_cost: 1, early_fee: 5}]
  cost: {earliness: 7}

a late fee is paid once however late:
  why: Only one order can be on time. A's fee is the smaller, and it is then 1 late.
  orders:
    - {order: A, product: a, customer: S, due: 2, late_fee: 3, late_cost: 1}
    - {order: B, product: b, customer: S, due: 1, late_fee: 5}
  cost: {lateness: 4}

a deadline is kept at any price:
  why: Lateness is cheap, but only the courier arrives by the deadline.
  tours: [{tour: T, from: S, to: C, transit: 5}]
  couriers: [{courier: K, from: S, to: C, transit: 2, cost: 1000}]
  orders: [{order: A, product: a, customer: C, due: 3, deadline: 4, late_cost: 1}]
  cost: {transport: 1000, lateness: 1}

impossible deadlines are missed by as little as can be:
  why: B first misses by 0 and 2, and A first by 1 and 2. That outranks the setup.
  setups: [{site: S, from: b, to: a, cost: 50}]
  orders: [{order: A, product: a, customer: S, due: 1}, {order: B, product: b, customer: S, due: 1}]
  cost: {setup: 50}
  missed: [A]

an order with no way left is undelivered:
  why: The only train leaves at 1, when B is ready and A is not.
  timetable: [{service: V, from: S, to: C, departs: 1, arrives: 2, cost: 3}]
  orders: [{order: A, product: a, customer: C, due: 9}, {order: B, product: b, customer: C, due: 9}]
  cost: {transport: 3}
  undelivered: [A]

an order is left unserved where that is cheaper:
  why: Each delivery costs 5. That is more than losing A, and less than losing B.
  couriers: [{courier: K, from: S, to: C, cost: 5}]
  orders:
    - {order: A, product: a, customer: C, due: 9, unserved_cost: 4}
    - {order: B, product: b, customer: C, due: 9, unserved_cost: 6}
  cost: {transport: 5, unserved: 4}

lots are made and delivered separately:
  why: The lot of 2 ends on time, and only the last unit is 1 late. As one job, all three would be.
  operations: [{site: S, product: a, machine: M, unit_time: 1}]
  orders: [{order: A, product: a, quantity: 3, lot_size: 2, customer: S, due: 2, late_cost: 1}]
  cost: {lateness: 1}

goods arrive within their shelf life:
  why: M stops at 2, and the goods keep for 3. They arrive at 5, which is 4 early.
  products: [{product: a, shelf_life: 3}]
  downtime: [{site: S, machine: M, start: 2, end: 50}]
  couriers: [{courier: K, from: S, to: C, transit: 1}]
  orders: [{order: A, product: a, customer: C, due: 9, early_cost: 1}]
  cost: {earliness: 4}

a job's shelf life can forbid sharing a tour:
  why: The first job would wait 2 for the second and travel 1, but keeps for 2. So it takes the courier.
  products: [{product: a, shelf_life: 2}]
  tours: [{tour: T, from: S, to: C, transit: 1, cost: 1}]
  couriers: [{courier: K, from: S, to: C, cost: 5}]
  orders: [{order: A1, product: a, customer: C, due: 9}, {order: A2, product: a, customer: C, due: 9}]
  cost: {transport: 6}

a batch's shelf life counts from its last job:
  why: As before, but both jobs are now 1 old on arrival, and share the tour.
  products: [{product: a, shelf_life: 2, shelf_life_from: batch}]
  tours: [{tour: T, from: S, to: C, transit: 1, cost: 1}]
  couriers: [{courier: K, from: S, to: C, cost: 5}]
  orders: [{order: A1, product: a, customer: C, due: 9}, {order: A2, product: a, customer: C, due: 9}]
  cost: {transport: 1}

makespan is paid on the latest finish:
  why: Each hour of waiting costs 2 and saves 1, so A ends at 2 and is 3 early.
  sites: [{site: S, makespan_cost: 2}]
  orders: [{order: A, product: a, customer: S, due: 5, early_cost: 1}]
  cost: {makespan: 4, earliness: 3}

lines on one feeder run one family at a time:
  why: B ends at 1, the feeder changes until 2, and A ends at 4. The other way round costs 2 + 4.
  operations: [{site: S, product: a, machine: M, time: 2}, {site: S, product: b, machine: N, time: 1}]
  feeders: [{site: S, feeder: F, machine: M}, {site: S, feeder: F, machine: N}]
  setups:
    - {site: S, machine: F, from: a, to: b, time: 1, cost: 3}
    - {site: S, machine: F, from: b, to: a, time: 1, cost: 3}
  orders:
    - {order: A, product: a, customer: S, due: 0, late_cost: 1}
    - {order: B, product: b, customer: S, due: 0, late_cost: 1}
  cost: {setup: 3, lateness: 5}

work pauses between shifts:
  why: A starts on Friday at 15:00 (111), pauses over the weekend, and ends on Monday at 09:00 (177).
  shifts: [{site: S, days: mon-fri, opens: 8, closes: 16}]
  orders: [{order: A, product: a, customer: S, release: 111, due: 170, late_cost: 1}]
  cost: {lateness: 7}

a setup pauses over a break:
  why: The setup runs from 0 to 1 and from 3 to 4, and A ends at 6.
  setups: [{site: S, to: a, time: 2}]
  breaks: [{site: S, start: 1, end: 3}]
  orders: [{order: A, product: a, customer: S, due: 0, late_cost: 1}]
  cost: {lateness: 6}

a tour leaves only in open time:
  why: The driver's break lasts until 5, so A arrives at 6.
  breaks: [{site: S, transport: T, start: 1, end: 5}]
  tours: [{tour: T, from: S, to: C, transit: 1}]
  orders: [{order: A, product: a, customer: C, due: 3, late_cost: 1}]
  cost: {lateness: 3}

an always-open calendar changes nothing:
  why: A runs from 23 to 25, over midnight.
  shifts: [{site: S, opens: 0, closes: 0}]
  orders: [{order: A, product: a, customer: S, release: 23, due: 24, late_cost: 1}]
  cost: {lateness: 1}

work starts and tours leave on whole steps:
  why: A runs from 3 to 5, and the tour leaves at 6.
  time_step: 3
  tours: [{tour: T, from: S, to: C, transit: 1}]
  orders: [{order: A, product: a, customer: C, release: 1, due: 4, late_cost: 1}]
  cost: {lateness: 3}

a tour runs only with its least load:
  why: The cheap tour needs 3 units, and there are 2. They share the dear one.
  tours:
    - {tour: Cheap, from: S, to: C, transit: 1, min_load: 3, cost: 1}
    - {tour: Dear, from: S, to: C, transit: 1, min_load: 2, cost: 4}
  couriers: [{courier: K, from: S, to: C, cost: 3}]
  orders: [{order: A, product: a, customer: C, due: 9}, {order: B, product: b, customer: C, due: 9}]
  cost: {transport: 4}

an outbound tour needs the truck that brought parts:
  why: The courier would bring the part for 1, but then A needs one for 9. The truck does both for 3 + 1.
  components: [{product: a, component: x}]
  operations: [{site: S, product: a, machine: M, time: 2}, {site: R, product: x, machine: M, time: 1}]
  tours:
    - {tour: In, from: R, to: S, transit: 2, cost: 3}
    - {tour: Out, from: S, to: C, transit: 1, cost: 1, available: In}
  couriers: [{courier: K1, from: R, to: S, cost: 1}, {courier: K2, from: S, to: C, cost: 9}]
  orders: [{order: A, product: a, customer: C, due: 9}]
  cost: {transport: 4}

started work stays and nothing else starts before now:
  why: A has run since 4 and ends at 6. B is far more urgent, but can only end at 7.
  now: 5
  progress: [{job: A, site: S, stage: 1, machine: M, start: 4}]
  orders:
    - {order: A, product: a, customer: S, due: 9, late_cost: 1}
    - {order: B, product: b, customer: S, due: 6, late_cost: 10}
  cost: {lateness: 10}

pins fix the machine and the transport:
  why: The free machine and the free tour may not be used.
  operations: [{site: S, product: a, machine: M, time: 2}, {site: S, product: a, machine: N, time: 2, cost: 3}]
  tours: [{tour: T, from: S, to: C, transit: 1}]
  couriers: [{courier: K, from: S, to: C, cost: 5}]
  pins: [{job: A, machine: N, transport: K}]
  orders: [{order: A, product: a, customer: C, due: 9}]
  cost: {processing: 3, transport: 5}

times of zero count as zero:
  why: The work takes no time, and a transit of 0 is not replaced by the road's 5. A is on time.
  operations: [{site: S, product: a, machine: M, time: 0, cost: 1}]
  roads: [{from: S, to: C, time: 5}]
  tours: [{tour: T, from: S, to: C, transit: 0}]
  orders: [{order: A, product: a, customer: C, due: 0, late_cost: 1}]
  cost: {processing: 1}

an order that is overdue at time 0 is late:
  why: It was due at -3, and ends at 2.
  orders: [{order: A, product: a, customer: S, due: -3, late_cost: 2}]
  cost: {lateness: 10}

the only machine is down until after the due date:
  why: A is late and not lost. It ends at 102.
  downtime: [{site: S, machine: M, start: 0, end: 100}]
  orders: [{order: A, product: a, customer: S, due: 5, late_cost: 1}]
  cost: {lateness: 97}
