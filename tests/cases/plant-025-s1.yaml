# Generated reference case.
format: 1
name: plant-025-s1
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
  - {tour: Plant-North-2, from: Plant, to: North, available: 7, transit: 3, capacity: 5, cost: 14}
  - {tour: Plant-North-3, from: Plant, to: North, available: 14, transit: 3, capacity: 5, cost: 14}
  - {tour: Plant-North-4, from: Plant, to: North, available: 21, transit: 3, capacity: 5, cost: 14}
  - {tour: Plant-South-1, from: Plant, to: South, available: 0, transit: 4, capacity: 5, cost: 10}
  - {tour: Plant-South-2, from: Plant, to: South, available: 7, transit: 4, capacity: 5, cost: 10}
  - {tour: Plant-South-3, from: Plant, to: South, available: 14, transit: 4, capacity: 5, cost: 10}
  - {tour: Plant-South-4, from: Plant, to: South, available: 21, transit: 4, capacity: 5, cost: 10}
couriers:
  - {courier: Plant-North-3PL, from: Plant, to: North, transit: 1, cost: 14}
  - {courier: Plant-South-3PL, from: Plant, to: South, transit: 1, cost: 10}
orders:
  - {order: O1, product: P4, customer: North, release: 0, due: 19, early_cost: 0.5, late_cost: 5}
  - {order: O2, product: P5, customer: North, release: 0, due: 19, early_cost: 0.5, late_cost: 2}
  - {order: O3, product: P1, customer: South, release: 3, due: 20, early_cost: 0.5, late_cost: 3}
  - {order: O4, product: P5, customer: North, release: 4, due: 20, early_cost: 0.5, late_cost: 3}
  - {order: O5, product: P3, customer: South, release: 5, due: 18, early_cost: 0.5, late_cost: 5}
  - {order: O6, product: P4, customer: South, release: 7, due: 26, early_cost: 0.5, late_cost: 2}
  - {order: O7, product: P5, customer: North, release: 7, due: 25, early_cost: 0.5, late_cost: 2}
  - {order: O8, product: P1, customer: South, release: 8, due: 29, early_cost: 0.5, late_cost: 5}
  - {order: O9, product: P1, customer: North, release: 9, due: 29, early_cost: 0.5, late_cost: 3}
  - {order: O10, product: P3, customer: North, release: 9, due: 24, early_cost: 0.5, late_cost: 2}
  - {order: O11, product: P3, customer: North, release: 10, due: 24, early_cost: 0.5, late_cost: 2}
  - {order: O12, product: P3, customer: North, release: 10, due: 27, early_cost: 0.5, late_cost: 2}
  - {order: O13, product: P3, customer: South, release: 10, due: 27, early_cost: 0.5, late_cost: 3}
  - {order: O14, product: P4, customer: South, release: 10, due: 24, early_cost: 0.5, late_cost: 3}
  - {order: O15, product: P3, customer: South, release: 10, due: 27, early_cost: 0.5, late_cost: 2}
  - {order: O16, product: P1, customer: South, release: 11, due: 26, early_cost: 0.5, late_cost: 5}
  - {order: O17, product: P5, customer: North, release: 11, due: 27, early_cost: 0.5, late_cost: 2}
  - {order: O18, product: P1, customer: North, release: 12, due: 27, early_cost: 0.5, late_cost: 2}
  - {order: O19, product: P4, customer: North, release: 14, due: 32, early_cost: 0.5, late_cost: 5}
  - {order: O20, product: P5, customer: South, release: 15, due: 36, early_cost: 0.5, late_cost: 5}
  - {order: O21, product: P2, customer: South, release: 15, due: 33, early_cost: 0.5, late_cost: 2}
  - {order: O22, product: P5, customer: South, release: 17, due: 37, early_cost: 0.5, late_cost: 5}
  - {order: O23, product: P1, customer: South, release: 19, due: 39, early_cost: 0.5, late_cost: 2}
  - {order: O24, product: P1, customer: North, release: 19, due: 34, early_cost: 0.5, late_cost: 2}
  - {order: O25, product: P3, customer: South, release: 19, due: 39, early_cost: 0.5, late_cost: 3}
