import { defineModule } from "@di-http/http";
import { ProfileController } from "./profile.controller.js";

export const ProfilesModule = defineModule({
  name: "profiles",
  prefix: "/profiles/:username",
  controllers: [ProfileController],
});
