"""The same three entries as each tracker exports them: 1:30 and 0:20 on 16 March 2026, and 2:00 on the 2nd.

Where a file has prices, the first two come to 90 an hour.
"""

TOGGL_CLASSIC = """\ufeff"User",Email,Client,Project,Task,Description,Billable,Start date,Start time,\
End date,End time,Duration,Tags,Amount (EUR)
Zoë Sample,zoe@example.com,Birchwood Example,Shop,Checkout,"Menu, ""new""
and more",Yes,2026-03-16,09:00:00,2026-03-16,11:00:00,01:30:00,"Call, Urgent",135.00
Zoë Sample,zoe@example.com,Birchwood Example,Shop,,Total rewrite,Yes,2026-03-16,23:50:00,2026-03-17,\
00:10:00,00:20:00,,30.00
Kim Sample,kim@example.com,,Audit,Checkout,,No,2026-03-02,13:00:00,2026-03-02,15:00:00,02:00:00,Urgent,
"""
TOGGL_NEW = """\
Description,Billable,Duration,Member,Email,Project,Tags,Amount,Currency,Start date,Start time,\
Stop date,Stop time
Still going,Yes,0:05:11,Zoë Sample,zoe@example.com,Shop,-,-,-,2026-03-17,08:00:00,-,-
Menu,Yes,1:30:00,Zoë Sample,zoe@example.com,Shop,-,135,EUR,2026-03-16,09:00:00,2026-03-16,11:00:00
-,Yes,20:00 min,Zoë Sample,zoe@example.com,Shop,-,30,EUR,2026-03-16,12:00:00,2026-03-16,12:20:00
Books,No,2:00:00,Kim Sample,kim@example.com,Audit,-,-,-,2026-03-02,13:00:00,2026-03-02,15:00:00
"""
CLOCKIFY_GERMAN = """\
Projekt,Kunde,Beschreibung,Aufgabe,Benutzer,E-Mail,Abrechenbar,Startdatum,Startzeit,Enddatum,Endzeit,\
Dauer (h),Dauer (dezimal),Abrechenbarer Satz (EUR)
Shop,Birchwood Example,Menü,,Zoë Sample,zoe@example.com,Ja,2026-03-16,09:00 AM,\
2026-03-16,10:30 AM,01:30:00,1.50,90.00
Shop,Birchwood Example,,,Zoë Sample,zoe@example.com,Ja,2026-03-16,12:00 PM,\
2026-03-16,12:20 PM,00:20:00,0.33,90.00
Audit,,,,Kim Sample,kim@example.com,Nein,2026-03-02,01:00 PM,2026-03-02,03:00 PM,02:00:00,2.00,0.00
"""
KIMAI_1 = """\
Date,From,To,Duration,Rate,User,Name,Customer,Project,Activity,Description,Exported,Hourly rate,Fixed rate
2026-03-16,09:00,10:30,5400, EUR 135.00 ,Zoë Sample,zoe,Birchwood Example,Shop,Design,Menu,Open, EUR 90.00 ,
2026-03-16,12:00,12:20,1200, EUR 30.00 ,Zoë Sample,zoe,Birchwood Example,Shop,Design,,Cleared,, EUR 30.00
2026-03-02,23:00,01:00,7200, EUR 0.00 ,Kim Sample,kim,Birchwood Example,Audit,Books,,Open,,
,,,[00]:00,165.00,,,,,,,,,
"""
KIMAI_2_GERMAN = """\
Datum,Von,Bis,Dauer,Währung,Preis,Interner Preis,Stundensatz,Festpreis,Name,Benutzer,Kunde,Projekt,Tätigkeit,\
Beschreibung,Abrechenbar
2026-03-17,08:00,,0:00,EUR,0,0,0,0,Zoë Sample,zoe,Birchwood Example,Shop,Design,,1
2026-03-16,09:00,10:30,1:30,EUR,135,60,90,0,Zoë Sample,zoe,Birchwood Example,Shop,Design,' - Menü,1
2026-03-16,12:00,12:20,0:20,EUR,30,10,0,30,Zoë Sample,zoe,Birchwood Example,Shop,Design,,1
2026-03-02,13:00,15:00,2:00,EUR,0,0,0,0,Kim Sample,kim,Birchwood Example,Audit,Books,,0
"""
INVUP = """\
Date,Member,Email,Client,Project,Service,Task,Topics,Description,Duration,Hours,Billed hours,Billable,Rate,\
Rate source,Amount,Currency,Cost rate,Cost,Approved,Invoiced
2026-03-16,Zoë Sample,zoe@example.com,Birchwood Example,Shop,Design,Checkout,"Call, Urgent",'=1+1,1:30:00,\
1.50,1.33,Yes,90.00,project-rate,120.00,EUR,40.00,60.00,Yes,No
2026-03-16,Zoë Sample,zoe@example.com,Birchwood Example,Shop,Design,,,,0:20:00,\
0.33,0.33,Yes,90.00,project-rate,30.00,EUR,40.00,13.33,Yes,Yes
2026-03-02,Kim Sample,kim@example.com,,Audit,,,,,2:00:00,2.00,2.00,No,,no-rate,,USD,,,No,No
"""
BY_HAND = """\
Hours of the Birchwood job,,,,,
Who,Date,Work done,Time spent,Total hours,Rate (€)
Zoë Sample,2026-03-16,Menu,1.5h,1.5,90
Zoë Sample,2026-03-16,Café,20 min,1.83,90
,2026-03-16,Subtotal,1.83h,,
Kim Sample,2026-03-02,Books,2 Std.,3.83,
,,Total time spent on the job,3.83h,,
"""
ALL = {name: text for name, text in vars().copy().items() if name.isupper()}
