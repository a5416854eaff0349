-- pricing summary
SELECT returned, status, SUM(quantity), SUM(price), SUM(price * (1 - discount)),
  SUM(price * (1 - discount) * (1 + tax)), AVG(quantity), AVG(price), AVG(discount), COUNT(*)
FROM item WHERE shipped <= DATE '2018-12-01' - INTERVAL 90 DAY
GROUP BY returned, status ORDER BY returned, status;

-- cheapest vendor
SELECT v.balance, v.name, c.name, p.id, v.address, v.phone, v.note
FROM product p, vendor v, offer f, country c, region r
WHERE p.id = f.product AND v.id = f.vendor AND p.size = 15 AND p.kind LIKE '%BRASS'
  AND v.country = c.id AND c.region = r.id AND r.name = 'EUROPE'
  AND f.cost = (SELECT MIN(f2.cost) FROM offer f2, vendor v2, country c2, region r2
    WHERE p.id = f2.product AND v2.id = f2.vendor AND v2.country = c2.id AND c2.region = r2.id
      AND r2.name = 'EUROPE')
ORDER BY v.balance DESC, c.name, v.name, p.id LIMIT 100;

-- largest unshipped orders
SELECT i.orders, SUM(i.price * (1 - i.discount)) AS revenue, o.placed
FROM buyer b, orders o, item i
WHERE b.segment = 'BUILDING' AND b.id = o.buyer AND i.orders = o.id
  AND o.placed < '2015-03-15' AND i.shipped > '2015-03-15'
GROUP BY i.orders, o.placed ORDER BY revenue DESC, o.placed LIMIT 10;

-- late orders by priority
SELECT priority, COUNT(*) FROM orders o
WHERE placed >= '2013-07-01' AND placed < DATE '2013-07-01' + INTERVAL 3 MONTH
  AND EXISTS (SELECT * FROM item i WHERE i.orders = o.id AND i.promised < i.received)
GROUP BY priority ORDER BY priority;

-- trade within a country
SELECT c.name, SUM(i.price * (1 - i.discount)) AS revenue
FROM buyer b, orders o, item i, vendor v, country c, region r
WHERE b.id = o.buyer AND i.orders = o.id AND i.vendor = v.id AND b.country = v.country
  AND v.country = c.id AND c.region = r.id AND r.name = 'ASIA'
  AND o.placed >= '2014-01-01' AND o.placed < '2015-01-01'
GROUP BY c.name ORDER BY revenue DESC;

-- cost of discounts
SELECT SUM(price * discount) FROM item
WHERE shipped >= '2014-01-01' AND shipped < '2015-01-01'
  AND discount BETWEEN 0.05 AND 0.07 AND quantity < 24;

-- trade between two countries
SELECT seller, purchaser, yr, SUM(volume) FROM (
  SELECT c1.name AS seller, c2.name AS purchaser, YEAR(i.shipped) AS yr,
    i.price * (1 - i.discount) AS volume
  FROM vendor v, item i, orders o, buyer b, country c1, country c2
  WHERE v.id = i.vendor AND o.id = i.orders AND b.id = o.buyer AND v.country = c1.id
    AND b.country = c2.id AND i.shipped BETWEEN '2015-01-01' AND '2016-12-31'
    AND (c1.name = 'LAND 6' AND c2.name = 'LAND 7' OR c1.name = 'LAND 7' AND c2.name = 'LAND 6')
) AS shipping GROUP BY seller, purchaser, yr ORDER BY seller, purchaser, yr;

-- market share
SELECT yr, SUM(CASE WHEN seller = 'LAND 1' THEN volume ELSE 0 END) / SUM(volume) FROM (
  SELECT YEAR(o.placed) AS yr, i.price * (1 - i.discount) AS volume, c2.name AS seller
  FROM product p, vendor v, item i, orders o, buyer b, country c1, country c2, region r
  WHERE p.id = i.product AND v.id = i.vendor AND i.orders = o.id AND o.buyer = b.id
    AND b.country = c1.id AND c1.region = r.id AND r.name = 'AMERICA' AND v.country = c2.id
    AND o.placed BETWEEN '2015-01-01' AND '2016-12-31' AND p.kind = 'ECONOMY COATED STEEL'
) AS sales GROUP BY yr ORDER BY yr;

-- profit by country and year
SELECT seller, yr, SUM(profit) FROM (
  SELECT c.name AS seller, YEAR(o.placed) AS yr,
    i.price * (1 - i.discount) - f.cost * i.quantity AS profit
  FROM product p, vendor v, item i, offer f, orders o, country c
  WHERE v.id = i.vendor AND f.vendor = i.vendor AND f.product = i.product AND p.id = i.product
    AND o.id = i.orders AND v.country = c.id AND p.name LIKE '%green%'
) AS profits GROUP BY seller, yr ORDER BY seller, yr DESC;

-- buyers who return goods
SELECT b.id, b.name, SUM(i.price * (1 - i.discount)) AS revenue, b.balance, c.name, b.address, b.note
FROM buyer b, orders o, item i, country c
WHERE b.id = o.buyer AND i.orders = o.id AND o.placed >= '2013-10-01' AND o.placed < '2014-01-01'
  AND i.returned = 'R' AND b.country = c.id
GROUP BY b.id, b.name, b.balance, c.name, b.address, b.note ORDER BY revenue DESC LIMIT 20;

-- valuable stock
SELECT f.product, SUM(f.cost * f.stock) AS worth FROM offer f, vendor v, country c
WHERE f.vendor = v.id AND v.country = c.id AND c.name = 'LAND 7'
GROUP BY f.product
HAVING SUM(f.cost * f.stock) > (SELECT SUM(f.cost * f.stock) * 0.0001 FROM offer f, vendor v, country c
  WHERE f.vendor = v.id AND v.country = c.id AND c.name = 'LAND 7')
ORDER BY worth DESC, f.product;

-- delays by carrier
SELECT i.carrier, SUM(CASE WHEN o.priority = '1-URGENT' OR o.priority = '2-HIGH' THEN 1 ELSE 0 END),
  SUM(CASE WHEN o.priority <> '1-URGENT' AND o.priority <> '2-HIGH' THEN 1 ELSE 0 END)
FROM orders o, item i
WHERE o.id = i.orders AND i.carrier IN ('POST', 'SHIP') AND i.promised < i.received
  AND i.shipped < i.promised AND i.received >= '2014-01-01' AND i.received < '2015-01-01'
GROUP BY i.carrier ORDER BY i.carrier;

-- buyers by number of orders
SELECT orders_placed, COUNT(*) AS buyers FROM (
  SELECT b.id, COUNT(o.id) AS orders_placed
  FROM buyer b LEFT JOIN orders o ON b.id = o.buyer AND o.note NOT LIKE '%special%requests%'
  GROUP BY b.id
) AS counts GROUP BY orders_placed ORDER BY buyers DESC, orders_placed DESC;

-- share of promotions
SELECT 100.00 * SUM(CASE WHEN p.kind LIKE 'PROMO%' THEN i.price * (1 - i.discount) ELSE 0 END)
  / SUM(i.price * (1 - i.discount))
FROM item i, product p
WHERE i.product = p.id AND i.shipped >= '2015-09-01' AND i.shipped < '2015-10-01';

-- best vendor
WITH revenue AS (
  SELECT vendor, SUM(price * (1 - discount)) AS total FROM item
  WHERE shipped >= '2016-01-01' AND shipped < '2016-04-01' GROUP BY vendor
)
SELECT v.id, v.name, v.address, v.phone, total FROM vendor v, revenue
WHERE v.id = revenue.vendor AND total = (SELECT MAX(total) FROM revenue) ORDER BY v.id;

-- vendors for each kind of product
SELECT p.brand, p.kind, p.size, COUNT(DISTINCT f.vendor) AS vendors FROM offer f, product p
WHERE p.id = f.product AND p.brand <> 'Brand 20' AND p.kind NOT LIKE 'MEDIUM POLISHED%'
  AND p.size IN (49, 14, 23, 45, 19, 3, 36, 9)
  AND f.vendor NOT IN (SELECT id FROM vendor WHERE note LIKE '%pending%claims%')
GROUP BY p.brand, p.kind, p.size ORDER BY vendors DESC, p.brand, p.kind, p.size;

-- revenue of small orders
SELECT SUM(i.price) / 7.0 FROM item i, product p
WHERE p.id = i.product AND p.brand = 'Brand 8' AND p.packing = 'MED BOX'
  AND i.quantity < (SELECT 0.2 * AVG(quantity) FROM item WHERE product = p.id);

-- very large orders
SELECT b.name, b.id, o.id, o.placed, o.total, SUM(i.quantity) FROM buyer b, orders o, item i
WHERE o.id IN (SELECT orders FROM item GROUP BY orders HAVING SUM(quantity) > 290)
  AND b.id = o.buyer AND o.id = i.orders
GROUP BY b.name, b.id, o.id, o.placed, o.total ORDER BY o.total DESC, o.placed LIMIT 100;

-- revenue of three offers
SELECT SUM(i.price * (1 - i.discount)) FROM item i, product p
WHERE p.id = i.product AND p.brand = 'Brand 2' AND p.packing IN ('SM CASE', 'SM BOX', 'SM PACK', 'SM PKG')
    AND i.quantity BETWEEN 1 AND 11 AND p.size BETWEEN 1 AND 5
    AND i.carrier IN ('AIR', 'COURIER') AND i.handling = 'BY HAND'
  OR p.id = i.product AND p.brand = 'Brand 8' AND p.packing IN ('MED BAG', 'MED BOX', 'MED PKG', 'MED PACK')
    AND i.quantity BETWEEN 10 AND 20 AND p.size BETWEEN 1 AND 10
    AND i.carrier IN ('AIR', 'COURIER') AND i.handling = 'BY HAND'
  OR p.id = i.product AND p.brand = 'Brand 14' AND p.packing IN ('LG CASE', 'LG BOX', 'LG PACK', 'LG PKG')
    AND i.quantity BETWEEN 20 AND 30 AND p.size BETWEEN 1 AND 15
    AND i.carrier IN ('AIR', 'COURIER') AND i.handling = 'BY HAND';

-- vendors with surplus stock
SELECT v.name, v.address FROM vendor v, country c
WHERE v.id IN (SELECT f.vendor FROM offer f
    WHERE f.product IN (SELECT id FROM product WHERE name LIKE 'forest%')
      AND f.stock > (SELECT 0.5 * SUM(quantity) FROM item i
        WHERE i.product = f.product AND i.vendor = f.vendor
          AND i.shipped >= '2014-01-01' AND i.shipped < '2015-01-01'))
  AND v.country = c.id AND c.name = 'LAND 3'
ORDER BY v.name;

-- vendors who alone kept an order waiting
SELECT v.name, COUNT(*) AS waits FROM vendor v, item i, orders o, country c
WHERE v.id = i.vendor AND o.id = i.orders AND o.status = 'F' AND i.received > i.promised
  AND EXISTS (SELECT * FROM item other WHERE other.orders = i.orders AND other.vendor <> i.vendor)
  AND NOT EXISTS (SELECT * FROM item late
    WHERE late.orders = i.orders AND late.vendor <> i.vendor AND late.received > late.promised)
  AND v.country = c.id AND c.name = 'LAND 20'
GROUP BY v.name ORDER BY waits DESC, v.name LIMIT 100;

-- wealthy buyers without orders
SELECT prefix, COUNT(*), SUM(balance) FROM (
  SELECT SUBSTRING(phone, 1, 2) AS prefix, balance FROM buyer b
  WHERE SUBSTRING(phone, 1, 2) IN ('13', '31', '23', '29', '30', '18', '17')
    AND balance > (SELECT AVG(balance) FROM buyer
      WHERE balance > 0 AND SUBSTRING(phone, 1, 2) IN ('13', '31', '23', '29', '30', '18', '17'))
    AND NOT EXISTS (SELECT * FROM orders WHERE buyer = b.id)
) AS idle GROUP BY prefix ORDER BY prefix;
