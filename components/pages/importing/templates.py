"""Small files to fill in. Their prices are made up."""

TEMPLATES = {
    "long": """date,market,price,latitude,longitude,region
1800-01,Norwich,92.5,52.63,1.30,East
1800-01,Ipswich,95,52.06,1.16,East
1800-01,Exeter,101.25,50.72,-3.53,West
1800-02,Norwich,97,52.63,1.30,East
1800-02,Ipswich,98.5,52.06,1.16,East
1800-03,Norwich,104,52.63,1.30,East
1800-03,Ipswich,103.75,52.06,1.16,East
1800-03,Exeter,110,50.72,-3.53,West
""",
    "wide": """date,Norwich,Ipswich,Exeter
1800-01,92.5,95,101.25
1800-02,97,98.5,
1800-03,104,103.75,110
""",
    "markets": """market,latitude,longitude,region
Norwich,52.63,1.30,East
Ipswich,52.06,1.16,East
Exeter,50.72,-3.53,West
""",
    "neighbours": """market,neighbour
Norwich,Ipswich
Ipswich,Exeter
""",
}
