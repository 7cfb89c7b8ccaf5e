"""The made-up operator that the demo's invoices name."""

BANK = {"sort_code": "00-00-00", "number": "12345678"}
OPERATOR = {
    "name": "Midland Networks",
    "address": "1 Grid Road\nWarwick",
    "vat_number": "GB123456782",
    "bank_account": BANK | {"name": "Midland Networks"},
}
