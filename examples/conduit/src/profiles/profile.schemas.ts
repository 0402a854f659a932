import * as v from "valibot";

export const Username = v.object({ username: v.string() });

export const Profile = v.pipe(
  v.object({ username: v.string(), bio: v.string(), image: v.string(), following: v.boolean() }),
  v.metadata({ id: "Profile" }),
);
export type Profile = v.InferOutput<typeof Profile>;

export const ProfileResponse = v.object({ profile: Profile });
export type ProfileResponse = v.InferOutput<typeof ProfileResponse>;
