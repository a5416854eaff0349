-- top ten
SELECT orders, line, price FROM item ORDER BY price DESC, orders, line LIMIT 10;

-- text anywhere in a column
SELECT COUNT(*) FROM item WHERE note LIKE '%bold crates%';

-- distinct values
SELECT COUNT(DISTINCT product) FROM item WHERE quantity > 10;

-- distinct values in each group
SELECT carrier, COUNT(DISTINCT orders) FROM item GROUP BY carrier ORDER BY carrier;

-- rows without a match
SELECT COUNT(*) FROM orders o
WHERE NOT EXISTS (SELECT * FROM item i WHERE i.orders = o.id AND i.returned = 'R');

-- ranking in a window
SELECT COUNT(*), SUM(total) FROM (
  SELECT total, RANK() OVER (PARTITION BY buyer ORDER BY total DESC) AS place FROM orders
) AS ranked WHERE place <= 3;

-- grouping by text
SELECT clerk, COUNT(*), SUM(total) FROM orders GROUP BY clerk ORDER BY clerk;

-- grouping by parts of a date
SELECT YEAR(shipped), MONTH(shipped), COUNT(*), SUM(price) FROM item GROUP BY 1, 2 ORDER BY 1, 2;

-- grouping by a formatted date
SELECT DATE_FORMAT(placed, '%Y-%m') AS period, COUNT(*) FROM orders GROUP BY period ORDER BY period;
