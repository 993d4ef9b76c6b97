# One line feeds eight timetabled trains: the ten-order case of Jiang, Zhou and Xu, with their scoring.
# Reconstructed from Tables 1 and 2 of their 2019 paper in Symmetry, which scores an order +10 on time,
# -10 early and -100 late, adds its reserve to the last train, and takes 100 for a missed train.
# As costs against +10, that is a fee of 20 early and 110 late, so the paper's score is 100 - objective.
# No train gets O1 or O6 there in time, so missing theirs costs the late fee too.
format: 1
name: rail
time_unit: hour
reserve_reward: 1
sites:
  - {site: Plant}
operations:
  - {site: Plant, product: P1, machine: Line, time: 0.3}
  - {site: Plant, product: P2, machine: Line, time: 0.2}
  - {site: Plant, product: P3, machine: Line, time: 0.5}
  - {site: Plant, product: P4, machine: Line, time: 0.4}
  - {site: Plant, product: P5, machine: Line, time: 0.8}
  - {site: Plant, product: P6, machine: Line, time: 0.1}
  - {site: Plant, product: P7, machine: Line, time: 0.3}
  - {site: Plant, product: P8, machine: Line, time: 0.5}
  - {site: Plant, product: P9, machine: Line, time: 0.8}
  - {site: Plant, product: P10, machine: Line, time: 0.3}
roads:
  - {from: Station 1, to: Customer 1, time: 1}
  - {from: Station 2, to: Customer 2, time: 1}
  - {from: Station 3, to: Customer 3, time: 1}
  - {from: Station 4, to: Customer 4, time: 1}
  - {from: Station 5, to: Customer 5, time: 1}
  - {from: Station 6, to: Customer 6, time: 1}
timetable:
  - {service: Train 1, from: Plant, to: Station 1, departs: 1, arrives: 3.5, loading: 0.5}
  - {service: Train 1, from: Plant, to: Station 3, departs: 1, arrives: 5, loading: 0.5}
  - {service: Train 1, from: Plant, to: Station 5, departs: 1, arrives: 7.5, loading: 0.5}
  - {service: Train 2, from: Plant, to: Station 2, departs: 1.5, arrives: 4.5, loading: 0.5}
  - {service: Train 3, from: Plant, to: Station 1, departs: 2, arrives: 3, loading: 0.5}
  - {service: Train 3, from: Plant, to: Station 3, departs: 2, arrives: 4.5, loading: 0.5}
  - {service: Train 3, from: Plant, to: Station 6, departs: 2, arrives: 6, loading: 0.5}
  - {service: Train 4, from: Plant, to: Station 1, departs: 2.5, arrives: 4.5, loading: 0.5}
  - {service: Train 4, from: Plant, to: Station 3, departs: 2.5, arrives: 5.5, loading: 0.5}
  - {service: Train 4, from: Plant, to: Station 5, departs: 2.5, arrives: 8, loading: 0.5}
  - {service: Train 5, from: Plant, to: Station 1, departs: 3, arrives: 5, loading: 0.5}
  - {service: Train 5, from: Plant, to: Station 4, departs: 3, arrives: 6.5, loading: 0.5}
  - {service: Train 6, from: Plant, to: Station 1, departs: 3.5, arrives: 4.5, loading: 0.5}
  - {service: Train 6, from: Plant, to: Station 3, departs: 3.5, arrives: 6.5, loading: 0.5}
  - {service: Train 6, from: Plant, to: Station 5, departs: 3.5, arrives: 7.5, loading: 0.5}
  - {service: Train 7, from: Plant, to: Station 2, departs: 4, arrives: 5.5, loading: 0.5}
  - {service: Train 8, from: Plant, to: Station 1, departs: 4.5, arrives: 5.5, loading: 0.5}
  - {service: Train 8, from: Plant, to: Station 4, departs: 4.5, arrives: 7, loading: 0.5}
orders:
  - {order: O1, product: P1, customer: Customer 3, early_before: 1, due: 5, early_fee: 20, late_fee: 110, unserved_cost: 210}
  - {order: O2, product: P2, customer: Customer 2, early_before: 1, due: 6, early_fee: 20, late_fee: 110, unserved_cost: 100}
  - {order: O3, product: P3, customer: Customer 4, early_before: 1, due: 8, early_fee: 20, late_fee: 110, unserved_cost: 100}
  - {order: O4, product: P4, customer: Customer 2, early_before: 1, due: 6, early_fee: 20, late_fee: 110, unserved_cost: 100}
  - {order: O5, product: P5, customer: Customer 1, early_before: 1, due: 4, early_fee: 20, late_fee: 110, unserved_cost: 100}
  - {order: O6, product: P6, customer: Customer 5, early_before: 1, due: 7, early_fee: 20, late_fee: 110, unserved_cost: 210}
  - {order: O7, product: P7, customer: Customer 4, early_before: 1, due: 10, early_fee: 20, late_fee: 110, unserved_cost: 100}
  - {order: O8, product: P8, customer: Customer 6, early_before: 1, due: 8, early_fee: 20, late_fee: 110, unserved_cost: 100}
  - {order: O9, product: P9, customer: Customer 1, early_before: 1, due: 9, early_fee: 20, late_fee: 110, unserved_cost: 100}
  - {order: O10, product: P10, customer: Customer 5, early_before: 1, due: 10, early_fee: 20, late_fee: 110, unserved_cost: 100}
