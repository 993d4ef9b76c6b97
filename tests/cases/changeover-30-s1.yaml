# Generated reference case.
format: 1
name: changeover-30-s1
time_unit: hour
sites:
  - {site: Plant}
products:
  - {product: P1, family: flint}
  - {product: P2, family: amber}
  - {product: P3, family: green}
  - {product: P4, family: flint}
  - {product: P5, family: amber}
  - {product: P6, family: green}
operations:
  - {site: Plant, product: P1, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Plant, product: P1, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: Plant, product: P2, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Plant, product: P2, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: Plant, product: P3, stage: 1, machine: M11, time: 3.5, cost: 3.5}
  - {site: Plant, product: P3, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: Plant, product: P4, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Plant, product: P4, stage: 1, machine: M12, time: 1.5, cost: 1.5}
  - {site: Plant, product: P5, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: Plant, product: P5, stage: 1, machine: M12, time: 3, cost: 3}
  - {site: Plant, product: P6, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: Plant, product: P6, stage: 1, machine: M12, time: 4, cost: 4}
setups:
  - {site: Plant, from: flint, to: amber, time: 2, cost: 2}
  - {site: Plant, from: flint, to: green, time: 1, cost: 2}
  - {site: Plant, from: amber, to: flint, time: 1, cost: 5}
  - {site: Plant, from: amber, to: green, time: 1.5, cost: 5}
  - {site: Plant, from: green, to: flint, time: 1, cost: 6}
  - {site: Plant, from: green, to: amber, time: 1.5, cost: 8}
outsourcing:
  - {site: Plant, product: P1, time: 1.5, cost: 15}
  - {site: Plant, product: P2, time: 1.5, cost: 16}
  - {site: Plant, product: P3, time: 1.5, cost: 18}
  - {site: Plant, product: P4, time: 1.5, cost: 15}
  - {site: Plant, product: P5, time: 1.5, cost: 19}
  - {site: Plant, product: P6, time: 1.5, cost: 19}
holding:
  - {site: Plant, cost: 0.2}
tours:
  - {tour: Plant-Bottler-1, from: Plant, to: Bottler, available: 0, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-2, from: Plant, to: Bottler, available: 5, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-3, from: Plant, to: Bottler, available: 9.5, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-4, from: Plant, to: Bottler, available: 14.5, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-5, from: Plant, to: Bottler, available: 19, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-6, from: Plant, to: Bottler, available: 24, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-7, from: Plant, to: Bottler, available: 28.5, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-8, from: Plant, to: Bottler, available: 33.5, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-9, from: Plant, to: Bottler, available: 38.5, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-10, from: Plant, to: Bottler, available: 43, transit: 5, capacity: 4, cost: 16}
  - {tour: Plant-Bottler-11, from: Plant, to: Bottler, available: 48, transit: 5, capacity: 4, cost: 16}
couriers:
  - {courier: Plant-Bottler-3PL, from: Plant, to: Bottler, transit: 1, cost: 16}
orders:
  - {order: O1, product: P6, customer: Bottler, release: 3, due: 15, early_cost: 0.3, late_cost: 2}
  - {order: O2, product: P5, customer: Bottler, release: 6, due: 26, early_cost: 0.3, late_cost: 2}
  - {order: O3, product: P6, customer: Bottler, release: 10, due: 28, early_cost: 0.3, late_cost: 2}
  - {order: O4, product: P1, customer: Bottler, release: 10, due: 25, early_cost: 0.3, late_cost: 2}
  - {order: O5, product: P5, customer: Bottler, release: 12, due: 23, early_cost: 0.3, late_cost: 2}
  - {order: O6, product: P2, customer: Bottler, release: 14, due: 30, early_cost: 0.3, late_cost: 2}
  - {order: O7, product: P4, customer: Bottler, release: 14, due: 28, early_cost: 0.3, late_cost: 2}
  - {order: O8, product: P6, customer: Bottler, release: 15, due: 25, early_cost: 0.3, late_cost: 2}
  - {order: O9, product: P1, customer: Bottler, release: 17, due: 31, early_cost: 0.3, late_cost: 2}
  - {order: O10, product: P5, customer: Bottler, release: 18, due: 34, early_cost: 0.3, late_cost: 2}
  - {order: O11, product: P4, customer: Bottler, release: 18, due: 35, early_cost: 0.3, late_cost: 2}
  - {order: O12, product: P2, customer: Bottler, release: 18, due: 34, early_cost: 0.3, late_cost: 2}
  - {order: O13, product: P1, customer: Bottler, release: 20, due: 38, early_cost: 0.3, late_cost: 2}
  - {order: O14, product: P5, customer: Bottler, release: 23, due: 43, early_cost: 0.3, late_cost: 2}
  - {order: O15, product: P5, customer: Bottler, release: 24, due: 37, early_cost: 0.3, late_cost: 2}
  - {order: O16, product: P5, customer: Bottler, release: 26, due: 40, early_cost: 0.3, late_cost: 2}
  - {order: O17, product: P5, customer: Bottler, release: 27, due: 41, early_cost: 0.3, late_cost: 2}
  - {order: O18, product: P3, customer: Bottler, release: 27, due: 44, early_cost: 0.3, late_cost: 2}
  - {order: O19, product: P5, customer: Bottler, release: 28, due: 48, early_cost: 0.3, late_cost: 2}
  - {order: O20, product: P1, customer: Bottler, release: 31, due: 45, early_cost: 0.3, late_cost: 2}
  - {order: O21, product: P6, customer: Bottler, release: 33, due: 48, early_cost: 0.3, late_cost: 2}
  - {order: O22, product: P2, customer: Bottler, release: 33, due: 49, early_cost: 0.3, late_cost: 2}
  - {order: O23, product: P5, customer: Bottler, release: 33, due: 46, early_cost: 0.3, late_cost: 2}
  - {order: O24, product: P1, customer: Bottler, release: 33, due: 49, early_cost: 0.3, late_cost: 2}
  - {order: O25, product: P3, customer: Bottler, release: 34, due: 50, early_cost: 0.3, late_cost: 2}
  - {order: O26, product: P2, customer: Bottler, release: 34, due: 55, early_cost: 0.3, late_cost: 2}
  - {order: O27, product: P4, customer: Bottler, release: 35, due: 50, early_cost: 0.3, late_cost: 2}
  - {order: O28, product: P3, customer: Bottler, release: 35, due: 50, early_cost: 0.3, late_cost: 2}
  - {order: O29, product: P1, customer: Bottler, release: 35, due: 51, early_cost: 0.3, late_cost: 2}
  - {order: O30, product: P5, customer: Bottler, release: 35, due: 54, early_cost: 0.3, late_cost: 2}
