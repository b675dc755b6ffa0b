"""The rules of agreements. Forms, REST views and jobs all call these."""
