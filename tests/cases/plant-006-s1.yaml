# Generated reference case.
format: 1
name: plant-006-s1
time_unit: hour
sites:
  - {site: Plant}
operations:
  - {site: Plant, product: P1, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Plant, product: P1, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: Plant, product: P1, stage: 1, machine: M13, time: 1.5, cost: 1.5}
  - {site: Plant, product: P1, stage: 2, machine: M21, time: 2.5, cost: 2.5}
  - {site: Plant, product: P1, stage: 2, machine: M22, time: 3, cost: 3}
  - {site: Plant, product: P1, stage: 2, machine: M23, time: 3, cost: 3}
  - {site: Plant, product: P1, stage: 3, machine: M31, time: 1.5, cost: 1.5}
  - {site: Plant, product: P1, stage: 3, machine: M32, time: 2, cost: 2}
  - {site: Plant, product: P1, stage: 3, machine: M33, time: 1.5, cost: 1.5}
  - {site: Plant, product: P2, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: Plant, product: P2, stage: 1, machine: M12, time: 3, cost: 3}
  - {site: Plant, product: P2, stage: 1, machine: M13, time: 3.5, cost: 3.5}
  - {site: Plant, product: P2, stage: 2, machine: M21, time: 2.5, cost: 2.5}
  - {site: Plant, product: P2, stage: 2, machine: M22, time: 2.5, cost: 2.5}
  - {site: Plant, product: P2, stage: 2, machine: M23, time: 1.5, cost: 1.5}
  - {site: Plant, product: P2, stage: 3, machine: M31, time: 1.5, cost: 1.5}
  - {site: Plant, product: P2, stage: 3, machine: M32, time: 2, cost: 2}
  - {site: Plant, product: P2, stage: 3, machine: M33, time: 1.5, cost: 1.5}
  - {site: Plant, product: P3, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Plant, product: P3, stage: 1, machine: M12, time: 1.5, cost: 1.5}
  - {site: Plant, product: P3, stage: 1, machine: M13, time: 1.5, cost: 1.5}
  - {site: Plant, product: P3, stage: 2, machine: M21, time: 2.5, cost: 2.5}
  - {site: Plant, product: P3, stage: 2, machine: M22, time: 2, cost: 2}
  - {site: Plant, product: P3, stage: 2, machine: M23, time: 2, cost: 2}
  - {site: Plant, product: P3, stage: 3, machine: M31, time: 2, cost: 2}
  - {site: Plant, product: P3, stage: 3, machine: M32, time: 2, cost: 2}
  - {site: Plant, product: P3, stage: 3, machine: M33, time: 1.5, cost: 1.5}
  - {site: Plant, product: P4, stage: 1, machine: M11, time: 3.5, cost: 3.5}
  - {site: Plant, product: P4, stage: 1, machine: M12, time: 3.5, cost: 3.5}
  - {site: Plant, product: P4, stage: 1, machine: M13, time: 2.5, cost: 2.5}
  - {site: Plant, product: P4, stage: 2, machine: M21, time: 4.5, cost: 4.5}
  - {site: Plant, product: P4, stage: 2, machine: M22, time: 3, cost: 3}
  - {site: Plant, product: P4, stage: 2, machine: M23, time: 3.5, cost: 3.5}
  - {site: Plant, product: P4, stage: 3, machine: M31, time: 3.5, cost: 3.5}
  - {site: Plant, product: P4, stage: 3, machine: M32, time: 4, cost: 4}
  - {site: Plant, product: P4, stage: 3, machine: M33, time: 3, cost: 3}
  - {site: Plant, product: P5, stage: 1, machine: M11, time: 3.5, cost: 3.5}
  - {site: Plant, product: P5, stage: 1, machine: M12, time: 3, cost: 3}
  - {site: Plant, product: P5, stage: 1, machine: M13, time: 3.5, cost: 3.5}
  - {site: Plant, product: P5, stage: 2, machine: M21, time: 4, cost: 4}
  - {site: Plant, product: P5, stage: 2, machine: M22, time: 3.5, cost: 3.5}
  - {site: Plant, product: P5, stage: 2, machine: M23, time: 3.5, cost: 3.5}
  - {site: Plant, product: P5, stage: 3, machine: M31, time: 1.5, cost: 1.5}
  - {site: Plant, product: P5, stage: 3, machine: M32, time: 2, cost: 2}
  - {site: Plant, product: P5, stage: 3, machine: M33, time: 1.5, cost: 1.5}
outsourcing:
  - {site: Plant, product: P1, time: 1.5, cost: 28}
  - {site: Plant, product: P2, time: 1.5, cost: 30}
  - {site: Plant, product: P3, time: 1.5, cost: 29}
  - {site: Plant, product: P4, time: 1.5, cost: 39}
  - {site: Plant, product: P5, time: 1.5, cost: 34}
holding:
  - {site: Plant, cost: 0.2}
tours:
  - {tour: Plant-North-1, from: Plant, to: North, available: 0, transit: 3, capacity: 5, cost: 14}
  - {tour: Plant-North-2, from: Plant, to: North, available: 6.5, transit: 3, capacity: 5, cost: 14}
  - {tour: Plant-South-1, from: Plant, to: South, available: 0, transit: 4, capacity: 5, cost: 10}
  - {tour: Plant-South-2, from: Plant, to: South, available: 6.5, transit: 4, capacity: 5, cost: 10}
couriers:
  - {courier: Plant-North-3PL, from: Plant, to: North, transit: 1, cost: 14}
  - {courier: Plant-South-3PL, from: Plant, to: South, transit: 1, cost: 10}
orders:
  - {order: O1, product: P4, customer: North, release: 1, due: 14, early_cost: 0.5, late_cost: 5}
  - {order: O2, product: P2, customer: South, release: 2, due: 16, early_cost: 0.5, late_cost: 2}
  - {order: O3, product: P2, customer: North, release: 2, due: 19, early_cost: 0.5, late_cost: 5}
  - {order: O4, product: P4, customer: North, release: 2, due: 19, early_cost: 0.5, late_cost: 5}
  - {order: O5, product: P4, customer: South, release: 2, due: 23, early_cost: 0.5, late_cost: 5}
  - {order: O6, product: P4, customer: North, release: 3, due: 22, early_cost: 0.5, late_cost: 5}
