# A tube mill supplies a frame shop, which supplies a bike maker, through a breakdown, a closed road and a rush order.
format: 1
name: three-tier
time_unit: hour
replan_every: 24
replan_on_event: true
sites:
  - {site: Essen, entity: Tube Mill}
  - {site: Kassel, entity: Frame Shop}
  - {site: Dresden, entity: Bike Maker}
components:
  - {product: city bike, component: city frame}
  - {product: cargo bike, component: cargo frame}
  - {product: city frame, component: light tubes}
  - {product: cargo frame, component: heavy tubes}
operations:
  - {site: Essen, product: light tubes, machine: drawing bench, time: 1.5, cost: 15}
  - {site: Essen, product: heavy tubes, machine: drawing bench, time: 2, cost: 20}
  - {site: Kassel, product: city frame, stage: 1, machine: welding robot, time: 2, cost: 20}
  - {site: Kassel, product: city frame, stage: 1, machine: welding bench, time: 4, cost: 45}
  - {site: Kassel, product: cargo frame, stage: 1, machine: welding robot, time: 3, cost: 30}
  - {site: Kassel, product: cargo frame, stage: 1, machine: welding bench, time: 5, cost: 60}
  - {site: Kassel, product: city frame, stage: 2, machine: paint booth, time: 1, cost: 10}
  - {site: Kassel, product: cargo frame, stage: 2, machine: paint booth, time: 1.5, cost: 15}
  - {site: Dresden, product: city bike, machine: assembly line, time: 1.5, cost: 15}
  - {site: Dresden, product: cargo bike, machine: assembly line, time: 2.5, cost: 25}
setups:
  - {site: Essen, from: light tubes, to: heavy tubes, time: 1, cost: 30}
  - {site: Essen, from: heavy tubes, to: light tubes, time: 1, cost: 30}
  - {site: Kassel, machine: welding robot, from: city frame, to: cargo frame, time: 0.5, cost: 40}
  - {site: Kassel, machine: welding robot, from: cargo frame, to: city frame, time: 0.5, cost: 40}
outsourcing:
  - {site: Kassel, product: city frame, time: 4, cost: 190}
  - {site: Kassel, product: cargo frame, time: 5, cost: 240}
holding:
  - {site: Essen, cost: 0.5}
  - {site: Kassel, cost: 2}
  - {site: Kassel, product: light tubes, cost: 1}
  - {site: Kassel, product: heavy tubes, cost: 1}
  - {site: Dresden, cost: 4}
  - {site: Dresden, product: city frame, cost: 2.5}
  - {site: Dresden, product: cargo frame, cost: 2.5}
roads:
  - {from: Essen, to: Kassel, time: 3}
  - {from: Kassel, to: Erfurt, time: 2}
  - {from: Erfurt, to: Dresden, time: 2}
  - {from: Kassel, to: Magdeburg, time: 3.5}
  - {from: Magdeburg, to: Dresden, time: 3}
  - {from: Dresden, to: Berlin, time: 2.5}
tours:
  - {tour: Tube truck 1, from: Essen, to: Kassel, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 2, from: Essen, to: Kassel, available: 6, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 3, from: Essen, to: Kassel, available: 12, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Tube truck 4, from: Essen, to: Kassel, available: 18, capacity: 4, cost: 70, time_cost: 10}
  - {tour: Frame truck 1, from: Kassel, to: Dresden, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 2, from: Kassel, to: Dresden, available: 16, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 3, from: Kassel, to: Dresden, available: 24, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Frame truck 4, from: Kassel, to: Dresden, available: 32, capacity: 4, cost: 80, time_cost: 10}
  - {tour: Bike van 1, from: Dresden, to: Berlin, capacity: 3, cost: 35, time_cost: 10}
  - {tour: Bike van 2, from: Dresden, to: Berlin, available: 24, capacity: 3, cost: 35, time_cost: 10}
  - {tour: Bike van 3, from: Dresden, to: Berlin, available: 32, capacity: 3, cost: 35, time_cost: 10}
  - {tour: Bike van 4, from: Dresden, to: Berlin, available: 40, capacity: 3, cost: 35, time_cost: 10}
couriers:
  - {courier: Tube express, from: Essen, to: Kassel, transit: 2, cost: 110}
  - {courier: Frame express, from: Kassel, to: Dresden, transit: 3, cost: 130}
  - {courier: Bike express, from: Dresden, to: Berlin, transit: 2, cost: 80}
orders:
  - {order: O1, product: city bike, customer: Berlin, early_before: 28, due: 34, early_cost: 8, late_cost: 60}
  - {order: O2, product: cargo bike, customer: Berlin, early_before: 29, due: 35, early_cost: 8, late_cost: 90}
  - {order: O3, product: city bike, customer: Berlin, early_before: 31, due: 37, early_cost: 8, late_cost: 60}
  - {order: O4, product: city bike, customer: Berlin, early_before: 35, due: 41, early_cost: 8, late_cost: 60}
  - {order: O5, product: cargo bike, customer: Berlin, early_before: 38, due: 44, early_cost: 8, late_cost: 90}
  - {order: O6, product: city bike, customer: Berlin, early_before: 40, due: 46, early_cost: 8, late_cost: 60}
  - {order: O7, product: cargo bike, customer: Berlin, early_before: 45, due: 51, early_cost: 8, late_cost: 90}
  - {order: O8, product: city bike, customer: Berlin, early_before: 48, due: 54, early_cost: 8, late_cost: 60}
  - {order: O9, product: cargo bike, customer: Berlin, early_before: 50, due: 56, early_cost: 8, late_cost: 90}
  - {order: Rush, product: city bike, customer: Berlin, placed: 20, early_before: 36, due: 42, early_cost: 8, late_cost: 180}
events:
  - {at: 14, event: breakdown, site: Kassel, machine: welding robot, duration: 6}
  - {at: 24, event: road_closed, from: Erfurt, to: Dresden, duration: 18}
