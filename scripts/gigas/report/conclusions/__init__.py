"""Status and advice as typed values, decided once from the result tables. `gigas.report.summary` words them."""
