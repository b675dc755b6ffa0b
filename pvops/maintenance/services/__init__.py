"""The rules of faults, work orders and inspections. Forms, REST views and jobs all call these."""
