/** The vehicle that the viewer has picked, shared by the map, the timeline and the inspector. */
export class Selection {
  vin?: string;
  /** Whether the map keeps it in the middle. */
  following = false;

  pick(vin: string | undefined): void {
    this.vin = vin;
    if (vin === undefined) this.following = false;
  }
}
