from os import environ

from django.db import models

# The schema has a first and a second version.
IS_ALTERED = environ["SCHEMA_VERSION"] != "1"


class Author(models.Model):
    # Widening the key makes Django drop and restore the foreign keys that point to it.
    id = (models.BigAutoField if IS_ALTERED else models.AutoField)(primary_key=True)
    email = models.EmailField(max_length=120 if IS_ALTERED else 80, unique=True)
    active = models.BooleanField(default=True)
    balance = models.DecimalField(max_digits=10, decimal_places=2, default=0)
    rating = models.FloatField(null=True)
    visits = models.PositiveIntegerField(default=0)
    born = models.DateField(null=True)
    wakes = models.TimeField(null=True)
    seen = models.DateTimeField(null=True)
    patience = models.DurationField(null=True)
    profile = models.JSONField(null=True)
    avatar = models.BinaryField(null=True)
    token = models.UUIDField(null=True)
    if not IS_ALTERED:
        rank = models.PositiveSmallIntegerField(null=True, db_index=True)


class Tag(models.Model):
    name = models.SlugField(primary_key=True)

    class Meta:
        db_table = "blog_label" if IS_ALTERED else "blog_tag"


class Post(models.Model):
    author = models.ForeignKey(Author, models.CASCADE, related_name="posts")
    title = models.CharField(max_length=100, db_column="heading" if IS_ALTERED else "title")
    body = models.TextField(null=not IS_ALTERED, default="" if IS_ALTERED else None)
    tags = models.ManyToManyField(Tag)
    if IS_ALTERED:
        score = models.IntegerField(default=1)
        editor = models.ForeignKey("auth.User", models.SET_NULL, null=True)

        class Meta:
            unique_together = [("author", "title")]
            indexes = [models.Index(fields=["-score", "title"], name="by_score")]
            constraints = [models.CheckConstraint(check=models.Q(score__lte=100), name="in_range")]
