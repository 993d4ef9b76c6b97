# Generated reference case.
format: 1
name: serial2-03-s1
time_unit: hour
sites:
  - {site: OEM}
  - {site: S1}
components:
  - {product: OEM-a, component: S1-a}
  - {product: OEM-b, component: S1-b}
  - {product: OEM-c, component: S1-c}
operations:
  - {site: OEM, product: OEM-a, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: OEM, product: OEM-a, stage: 1, machine: M12, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-a, stage: 2, machine: M21, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-a, stage: 2, machine: M22, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-b, stage: 1, machine: M11, time: 2.5, cost: 2.5}
  - {site: OEM, product: OEM-b, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: OEM, product: OEM-b, stage: 2, machine: M21, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-b, stage: 2, machine: M22, time: 1.5, cost: 1.5}
  - {site: OEM, product: OEM-c, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: OEM, product: OEM-c, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: OEM, product: OEM-c, stage: 2, machine: M21, time: 2, cost: 2}
  - {site: OEM, product: OEM-c, stage: 2, machine: M22, time: 3, cost: 3}
  - {site: S1, product: S1-a, stage: 1, machine: M11, time: 1.5, cost: 1.5}
  - {site: S1, product: S1-a, stage: 1, machine: M12, time: 2, cost: 2}
  - {site: S1, product: S1-a, stage: 2, machine: M21, time: 4, cost: 4}
  - {site: S1, product: S1-a, stage: 2, machine: M22, time: 3.5, cost: 3.5}
  - {site: S1, product: S1-b, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: S1, product: S1-b, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-b, stage: 2, machine: M21, time: 3, cost: 3}
  - {site: S1, product: S1-b, stage: 2, machine: M22, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-c, stage: 1, machine: M11, time: 2, cost: 2}
  - {site: S1, product: S1-c, stage: 1, machine: M12, time: 2.5, cost: 2.5}
  - {site: S1, product: S1-c, stage: 2, machine: M21, time: 2, cost: 2}
  - {site: S1, product: S1-c, stage: 2, machine: M22, time: 3, cost: 3}
outsourcing:
  - {site: OEM, product: OEM-a, time: 1.5, cost: 19}
  - {site: OEM, product: OEM-b, time: 1.5, cost: 20}
  - {site: OEM, product: OEM-c, time: 1.5, cost: 24}
  - {site: S1, product: S1-a, time: 1.5, cost: 28}
  - {site: S1, product: S1-b, time: 1.5, cost: 27}
  - {site: S1, product: S1-c, time: 1.5, cost: 25}
holding:
  - {site: OEM, cost: 0.25}
  - {site: S1, cost: 0.1}
  - {site: OEM, product: S1-a, cost: 0.15}
  - {site: OEM, product: S1-b, cost: 0.15}
  - {site: OEM, product: S1-c, cost: 0.15}
tours:
  - {tour: S1-OEM-1, from: S1, to: OEM, available: 0, transit: 2, capacity: 4, cost: 12}
  - {tour: S1-OEM-2, from: S1, to: OEM, available: 4, transit: 2, capacity: 4, cost: 12}
  - {tour: OEM-Customer-1, from: OEM, to: Customer, available: 0, transit: 4, capacity: 4, cost: 10}
  - {tour: OEM-Customer-2, from: OEM, to: Customer, available: 8.5, transit: 4, capacity: 4, cost: 10}
couriers:
  - {courier: S1-OEM-3PL, from: S1, to: OEM, transit: 1, cost: 12}
  - {courier: OEM-Customer-3PL, from: OEM, to: Customer, transit: 1, cost: 10}
orders:
  - {order: O1, product: OEM-c, customer: Customer, release: 2, due: 25, early_cost: 0.45, late_cost: 3}
  - {order: O2, product: OEM-c, customer: Customer, release: 3, due: 25, early_cost: 0.45, late_cost: 5}
  - {order: O3, product: OEM-a, customer: Customer, release: 3, due: 22, early_cost: 0.45, late_cost: 5}
