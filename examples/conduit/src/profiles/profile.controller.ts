import { Controller, ControllerSchema, DELETE, GET, POST, Public, RequestParam, ResponseBody } from "@di-http/http";
import type { Anyone, SignedIn } from "../users/requests.js";
import { ProfileResponse, Username } from "./profile.schemas.js";
import { Profiles } from "./profiles.js";

@Controller({ deps: [Profiles] })
@ControllerSchema({ title: "Profiles" })
export class ProfileController {
  constructor(private readonly profiles: Profiles) {}

  @GET()
  @Public()
  @RequestParam(Username)
  @ResponseBody(ProfileResponse)
  async read({ params, principal }: Anyone<{ params: typeof Username }>): Promise<ProfileResponse> {
    return { profile: await this.profiles.read(params.username, principal) };
  }

  @POST("/follow")
  @RequestParam(Username)
  @ResponseBody(ProfileResponse)
  async follow({ params, principal }: SignedIn<{ params: typeof Username }>): Promise<ProfileResponse> {
    return { profile: await this.profiles.follow(params.username, principal) };
  }

  @DELETE("/follow")
  @RequestParam(Username)
  @ResponseBody(ProfileResponse)
  async unfollow({ params, principal }: SignedIn<{ params: typeof Username }>): Promise<ProfileResponse> {
    return { profile: await this.profiles.unfollow(params.username, principal) };
  }
}
