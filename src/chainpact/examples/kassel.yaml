# The test case of Scholz-Reiter et al.: a plant in Kassel with three stages of three machines supplies Dresden.
# The paper does not print its processing times or its transit time, so those are assumed.
format: 1
name: kassel
time_unit: hour
sites:
  - {site: Kassel}
operations:
  - {site: Kassel, product: A, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: Kassel, product: A, stage: 1, machine: M12, time: 3, cost: 3}
  - {site: Kassel, product: A, stage: 1, machine: M13, time: 2.5, cost: 2.5}
  - {site: Kassel, product: A, stage: 2, machine: M21, time: 2, cost: 2}
  - {site: Kassel, product: A, stage: 2, machine: M22, time: 3, cost: 3}
  - {site: Kassel, product: A, stage: 2, machine: M23, time: 2.5, cost: 2.5}
  - {site: Kassel, product: A, stage: 3, machine: M31, time: 2, cost: 2}
  - {site: Kassel, product: A, stage: 3, machine: M32, time: 3, cost: 3}
  - {site: Kassel, product: A, stage: 3, machine: M33, time: 2.5, cost: 2.5}
  - {site: Kassel, product: B, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: Kassel, product: B, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: Kassel, product: B, stage: 1, machine: M13, time: 3, cost: 3}
  - {site: Kassel, product: B, stage: 2, machine: M21, time: 2.5, cost: 2.5}
  - {site: Kassel, product: B, stage: 2, machine: M22, time: 2, cost: 2}
  - {site: Kassel, product: B, stage: 2, machine: M23, time: 3, cost: 3}
  - {site: Kassel, product: B, stage: 3, machine: M31, time: 2.5, cost: 2.5}
  - {site: Kassel, product: B, stage: 3, machine: M32, time: 2, cost: 2}
  - {site: Kassel, product: B, stage: 3, machine: M33, time: 3, cost: 3}
  - {site: Kassel, product: C, stage: 1, machine: M11, time: 3, cost: 3}
  - {site: Kassel, product: C, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: Kassel, product: C, stage: 1, machine: M13, time: 2, cost: 2}
  - {site: Kassel, product: C, stage: 2, machine: M21, time: 3, cost: 3}
  - {site: Kassel, product: C, stage: 2, machine: M22, time: 2.5, cost: 2.5}
  - {site: Kassel, product: C, stage: 2, machine: M23, time: 2, cost: 2}
  - {site: Kassel, product: C, stage: 3, machine: M31, time: 3, cost: 3}
  - {site: Kassel, product: C, stage: 3, machine: M32, time: 2.5, cost: 2.5}
  - {site: Kassel, product: C, stage: 3, machine: M33, time: 2, cost: 2}
outsourcing:
  - {site: Kassel, product: A, cost: 12}
  - {site: Kassel, product: B, cost: 12}
  - {site: Kassel, product: C, cost: 12}
tours:
  - {tour: T1, from: Kassel, to: Dresden, available: 0, transit: 4, capacity: 5, cost: 10, time_cost: 1}
  - {tour: T2, from: Kassel, to: Dresden, available: 5, transit: 4, capacity: 5, cost: 10, time_cost: 1}
  - {tour: T3, from: Kassel, to: Dresden, available: 10, transit: 4, capacity: 5, cost: 10, time_cost: 1}
  - {tour: T4, from: Kassel, to: Dresden, available: 15, transit: 4, capacity: 5, cost: 10, time_cost: 1}
  - {tour: T5, from: Kassel, to: Dresden, available: 20, transit: 4, capacity: 5, cost: 10, time_cost: 1}
couriers:
  - {courier: 3PL, from: Kassel, to: Dresden, cost: 10}
orders:
  - {order: O1, product: A, customer: Dresden, release: 0, due: 17, early_cost: 1}
  - {order: O2, product: B, customer: Dresden, release: 0, due: 17, early_cost: 1}
  - {order: O3, product: C, customer: Dresden, release: 0, due: 17, early_cost: 1}
  - {order: O4, product: A, customer: Dresden, release: 0, due: 17, early_cost: 1}
  - {order: O5, product: B, customer: Dresden, release: 0, due: 17, early_cost: 1}
  - {order: O6, product: C, customer: Dresden, release: 5, due: 22, early_cost: 1}
  - {order: O7, product: A, customer: Dresden, release: 5, due: 22, early_cost: 1}
  - {order: O8, product: B, customer: Dresden, release: 5, due: 22, early_cost: 1}
  - {order: O9, product: C, customer: Dresden, release: 5, due: 22, early_cost: 1}
  - {order: O10, product: A, customer: Dresden, release: 5, due: 22, early_cost: 1}
  - {order: O11, product: B, customer: Dresden, release: 10, due: 25, early_cost: 1}
  - {order: O12, product: C, customer: Dresden, release: 10, due: 25, early_cost: 1}
  - {order: O13, product: A, customer: Dresden, release: 10, due: 25, early_cost: 1}
  - {order: O14, product: B, customer: Dresden, release: 10, due: 25, early_cost: 1}
  - {order: O15, product: C, customer: Dresden, release: 10, due: 25, early_cost: 1}
  - {order: O16, product: A, customer: Dresden, release: 15, due: 32, early_cost: 1}
  - {order: O17, product: B, customer: Dresden, release: 15, due: 32, early_cost: 1}
  - {order: O18, product: C, customer: Dresden, release: 15, due: 32, early_cost: 1}
  - {order: O19, product: A, customer: Dresden, release: 15, due: 32, early_cost: 1}
  - {order: O20, product: B, customer: Dresden, release: 15, due: 32, early_cost: 1}
  - {order: O21, product: C, customer: Dresden, release: 20, due: 35, early_cost: 1}
  - {order: O22, product: A, customer: Dresden, release: 20, due: 35, early_cost: 1}
  - {order: O23, product: B, customer: Dresden, release: 20, due: 35, early_cost: 1}
  - {order: O24, product: C, customer: Dresden, release: 20, due: 35, early_cost: 1}
  - {order: O25, product: A, customer: Dresden, release: 20, due: 35, early_cost: 1}
