/** A stack from which any member can be taken in constant time. */

export interface Linked<Member> {
  older: Member | undefined;
  newer: Member | undefined;
}

export class LinkedStack<Member extends Linked<Member>> {
  newest: Member | undefined = undefined;

  push(member: Member): void {
    member.older = this.newest;
    if (this.newest !== undefined) this.newest.newer = member;
    this.newest = member;
  }

  remove({ older, newer }: Member): void {
    if (older !== undefined) older.newer = newer;
    if (newer !== undefined) newer.older = older;
    else this.newest = older;
  }
}
