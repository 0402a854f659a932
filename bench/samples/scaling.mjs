import measureScaling from "../scaling.mjs";
import { replyWith } from "./reply.mjs";

replyWith(() => measureScaling());
