import java.sql.DriverManager;

public class Cipher {
  public static void main(String[] arguments) throws Exception {
    var env = System.getenv();
    String url = "jdbc:mariadb://%s:%s/".formatted(env.get("DB_HOST"), env.get("DB_PORT"));
    if (!env.get("AUTHORITY").isEmpty()) url += "?useSsl=true&serverSslCert=" + env.get("AUTHORITY");
    try (var db = DriverManager.getConnection(url, env.get("DB_USER"), env.get("DB_PASSWORD"))) {
      var row = db.createStatement().executeQuery(env.get("QUERY"));
      row.next();
      System.out.println(row.getString(1) + "\t" + row.getString(2));
    }
  }
}
