"""How well a fixed fleet serves demand: under outages, with more load, and with less foresight."""
